from tests.browser import browser, tab  # noqa: F401
from tests.command_line import run  # noqa: F401
