"""Pieces of Markdown that all parts of the reference use."""

from collections.abc import Iterable, Sequence


class UndescribedError(Exception):
    pass


def described(name: str, description: str | None) -> str:
    if not description or not description.strip():
        raise UndescribedError(f"Describe {name} where it is defined. The manual shows that text.")
    return description


def split_default(description: str) -> tuple[str, str]:
    """Return the description, and what its last sentence "Default: …" says, if it has one."""
    meaning, _, default = description.partition("Default: ")
    return meaning.strip(), default.removesuffix(".")


def in_code(words: Iterable[object]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in (header, *rows)]
    lines.insert(1, "|" + "---|" * len(header))
    return "\n".join(lines)


def blocks(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))
