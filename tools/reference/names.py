"""The public names of the Python API, from their signatures and docstrings."""

import inspect
from collections.abc import Callable
from typing import Any

import epiroute
from tools.reference.markdown import blocks, described


def public_names() -> str:
    named = {name: getattr(epiroute, name) for name in epiroute.__all__}
    functions = [_function(name, each) for name, each in named.items() if not inspect.isclass(each)]
    classes = [_class(name, each) for name, each in named.items() if inspect.isclass(each)]
    return blocks("## Functions", *functions, "## Classes", *classes)


def _function(name: str, function: Callable[..., Any]) -> str:
    written = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        if parameter.default is parameter.empty:
            written.append(parameter.name)
        elif callable(parameter.default):
            written.append(f"{parameter.name}=…")
        else:
            written.append(f"{parameter.name}={parameter.default!r}")
    text = inspect.cleandoc(described(name, function.__doc__))
    return blocks(f"### {name}", f"`epiroute.{name}({', '.join(written)})`", text)


def _class(name: str, kind: type) -> str:
    """Only the first paragraph is for users. The others tell of attributes that are internal."""
    own = kind.__doc__ or ""
    if own.startswith(f"{name}("):  # What a dataclass writes for itself.
        own = ""
    return blocks(f"### {name}", inspect.cleandoc(described(name, own)).partition("\n\n")[0])
