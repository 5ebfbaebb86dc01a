"""The options of `epiroute init` as a draft, and a remedy as options."""

import datetime
import json
import os
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from epiroute.errors import InputError
from epiroute.scenario import Position, validate_settings
from epiroute.scenario.model.diseases import DiseaseName
from epiroute.scenario.read.toml_text import quoted
from epiroute.setup.draft import KEY_LENGTHS, Draft, Edit, Source
from epiroute.setup.findings import Remedy
from epiroute.setup.folder import is_companion
from epiroute.setup.recognition import with_recognised

# The last part of a key is a user's header or word, which may hold dots. One that holds = is quoted.
_SETTING = re.compile(r'(\w+)\.((?:[^="]*\.)?"(?:[^"\\]|\\.)*"|[^=]*)=(.*)', re.DOTALL)


def first_draft(
    folder: Path,
    files: Sequence[Path],
    roles: Sequence[tuple[str, Path]],
    disease: str | None,
    date: datetime.date | None,
) -> tuple[Draft, list[str]]:
    """Return the draft, and the files that got no role."""
    draft = Draft(disease=disease_named(disease) if disease else None, date=date)
    for role, file in roles:
        draft = draft.with_source(Source(role=role, file=seen_from(folder, file)))
    names = [seen_from(folder, file) for file in files if not is_companion(file.name)]
    draft = with_recognised(draft, folder, names)
    return draft, [name for name in dict.fromkeys(names) if all(name != each.file for each in draft.sources)]


def disease_named(text: str) -> DiseaseName:
    return validate_settings({"disease": text}, "--disease").disease


def seen_from(folder: Path, file: Path) -> str:
    """Return the path as the scenario writes it."""
    if not file.exists():
        raise InputError(f"{file}: Correct the path. There is no such file.")
    whole = file.parent.resolve() / file.name
    try:
        path = Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # On another drive of Windows.
        return whole.as_posix()
    return f"./{path}" if path.startswith("~") else path


def role_and_file(text: str) -> tuple[str, Path]:
    role, _, file = text.partition("=")
    if not file:
        raise InputError(f'--use: Write it as vehicles=fleet.csv. "{text}" names no role and file.')
    return role, Path(file)


def position_of(text: str) -> Position | None:
    if text.strip().lower() == "middle":
        return None
    try:
        lon, lat = map(float, text.split(","))
    except ValueError:
        raise InputError(f'--base: Write lon,lat as -0.58,52.67, or middle. "{text}" is neither.') from None
    return lon, lat


def with_setting(draft: Draft, text: str) -> Draft:
    if not (parts := _SETTING.fullmatch(text)):
        raise InputError(f'--set: Write it as farms.columns.id=Herd. "{text}" is no setting.')
    name, dotted, value = parts.groups()
    key = dotted.split(".", KEY_LENGTHS.get(dotted.partition(".")[0], 1) - 1)
    if key[-1].startswith('"'):
        try:
            key[-1] = json.loads(key[-1])
        except ValueError:
            raise InputError(f'--set: Close the quotes in the key of "{text}".') from None
    return draft.edited(name, [Edit(key=tuple(key), value=value)])


def as_options(source: str, remedy: Remedy) -> str:
    """Return what to add to the command. The user puts an answer in the place of VALUE."""
    options = []
    for step in remedy.steps:
        *first, last = step.key
        key = ".".join([source, *first, quoted(last) if re.search('[="]', last) else last])
        if step.value is None:
            return f"take --set {key}=… out of the command"
        values = step.value if isinstance(step.value, list) else [step.value]
        for value in values:
            text = "true" if value is True else value or ("VALUE" if step.question else "")
            options.append(f"--set {_for_shell(f'{key}={text}')}")
    return " ".join(options)


def _for_shell(word: str) -> str:
    if sys.platform == "win32":
        return word if re.fullmatch(r"[\w.=:-]+", word) else '"' + word.replace('"', r"\"") + '"'
    return shlex.quote(word)
