"""Words, numbers and dates as their reader expects them.

In: English messages with named placeholders, and metric values. Out: text in the current `Locale`, which is
English and metric outside `use_locale`. `tools/messages.py` collects the messages for the catalogues.
"""

from epiroute.text.locales import Locale, Units, current_locale, use_locale
from epiroute.text.messages import N_, NN_, _, ngettext, pgettext

__all__ = ["NN_", "N_", "Locale", "Units", "_", "current_locale", "ngettext", "pgettext", "use_locale"]
