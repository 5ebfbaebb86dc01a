from tests.command_line import run  # noqa: F401
