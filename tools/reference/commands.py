"""Each command with its arguments and options, from the texts of `--help`."""

import inspect
import re
from typing import Any, Literal, get_args, get_origin, get_type_hints

import typer

from epiroute.cli.commands import app
from tools.reference.markdown import blocks, described, in_code, split_default, table

_OPTION = re.compile(r"(?<![\w`-])--[a-z][a-z-]*")


def commands() -> str:
    program: Any = typer.main.get_command(app)
    overview = [
        (f"[`{name}`](#epiroute-{name})", described(name, command.short_help))
        for name, command in program.commands.items()
    ]
    sections = [_section(name, command) for name, command in program.commands.items()]
    return blocks(table(("command", "what it does"), overview), *sections)


def _section(name: str, command: Any) -> str:
    hints = get_type_hints(inspect.unwrap(command.callback))
    needed = [_written(each) for each in command.params if each.required or _is_argument(each)]
    if len(needed) < len(command.params):
        needed.append("[OPTIONS]")
    rows = [_row(name, each, hints[each.name]) for each in command.params]
    return blocks(
        f"## epiroute {name}",
        f"```text\nepiroute {name} {' '.join(needed)}\n```",
        described(name, command.help),
        table(("argument or option", "meaning", "default"), rows),
    )


def _is_argument(parameter: Any) -> bool:
    return not parameter.opts[0].startswith("-")


def _written(parameter: Any) -> str:
    if not _is_argument(parameter):
        return (
            " / ".join([*parameter.opts, *parameter.secondary_opts]) + f" {parameter.metavar or ''}".rstrip()
        )
    if parameter.required:
        return str(parameter.metavar)
    return f"[{parameter.metavar.strip('[]')}]"


def _row(command: str, parameter: Any, hint: Any) -> tuple[str, str, str]:
    meaning, default = split_default(described(f"{command} {parameter.opts[0]}", parameter.help))
    if get_origin(hint) is Literal:
        meaning += f" One of {in_code(get_args(hint))}."
    if parameter.multiple:
        meaning += " You can give it several times."
    if parameter.required:
        default = "required"
    elif isinstance(parameter.show_default, str):
        default = parameter.show_default
    elif parameter.default is not None and parameter.default is not False:
        default = f"`{parameter.default}`"
    return f"`{_written(parameter)}`", _OPTION.sub(r"`\g<0>`", meaning), _OPTION.sub(r"`\g<0>`", default)
