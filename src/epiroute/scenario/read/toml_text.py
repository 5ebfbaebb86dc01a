"""Values as they are written on one line of a scenario.toml."""

import json
import re
from collections.abc import Mapping
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def quoted(text: str) -> str:
    """Return it as TOML writes text."""
    return json.dumps(text, ensure_ascii=False)


def toml_value(value: Any) -> str:
    """Return a table, a list, text or true as TOML writes it on one line."""
    if isinstance(value, Mapping):
        keys = [key if _BARE_KEY.fullmatch(key) else quoted(key) for key in value]
        pairs = (f"{key} = {toml_value(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return "true" if value is True else quoted(str(value))
