"""Numbers with the reader's decimal sign and grouping."""

from functools import cache

from epiroute.text.locales import ENGLISH, current_locale

# Unicode's CLDR gives these no grouping below 10,000, which Babel does not apply. Browsers do.
_UNGROUPED_THOUSANDS = frozenset(
    {"es", "it", "pl", "pt-PT", "bg", "et", "hu", "lv", "sl", "be", "hy", "ka", "sq"}
)


def number(value: float, digits: int = 0, *, trim: bool = False) -> str:
    """Return it with so many decimals. With `trim`, those that are zero at the end are left off."""
    text = f"{value:,.{digits}f}"
    if trim and digits:
        text = text.rstrip("0").removesuffix(".")
    locale = current_locale()
    if locale.language == ENGLISH:
        return text
    if locale.language in _UNGROUPED_THOUSANDS and round(abs(value), digits) < 10_000:
        text = text.replace(",", "")
    return text.translate(_signs(locale.cldr_name))


@cache
def _signs(cldr_name: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord(","): get_group_symbol(cldr_name), ord("."): get_decimal_symbol(cldr_name)}
