"""A user who knows nothing but the messages, and pastes the lines that they advise."""

import json
import re

_ADVICE = re.compile(
    r"\bset (?P<line>(?P<key>[\w.]+) = (?:(?! under ).)*) under "
    r"(?:\[(?P<section>[\w.]+)\]|the \[\[(?P<list>[\w.]+)\]\] of (?P<file>[\w-]+\.\w+))"
)


def advice_in(message):
    """Return each line that can be pasted as it stands."""
    return [each for each in _ADVICE.finditer(message) if not re.search("HEADER|CODE", each["line"])]


class Newcomer:
    """`sources` gives each section's file, or its list of files. `knows` is what local words mean."""

    def __init__(self, path, top, knows=(), **sources):
        self.path = path
        self.top = top
        self.knows = dict(knows)
        self.sources = {title.replace("_", "."): files for title, files in sources.items()}
        self.lines = {}

    def paste(self, advice):
        """A line takes the place of one with the same key."""
        line = re.sub(
            r'("?)([^",{=]+?)\1 = "MEANING"',
            lambda pair: pair[0].replace("MEANING", self.knows.get(pair[2].strip(), "MEANING")),
            advice["line"],
        )
        title = advice["section"] or advice["list"]
        self.lines.setdefault((title, advice["file"] or self.sources[title]), {})[advice["key"]] = line

    def follow(self, messages):
        """Paste the first advice of each message, and return how many there were."""
        first = [found[0] for found in map(advice_in, messages) if found]
        for advice in first:
            self.paste(advice)
        return len(first)

    def write(self):
        paths = []
        sections = []
        for title, given in self.sources.items():
            files = given if isinstance(given, list) else [given]
            if not any((title, file) in self.lines for file in files):
                paths.append(f"{title} = {json.dumps(given)}")
                continue
            for file in files:
                heading = f"[[{title}]]" if isinstance(given, list) else f"[{title}]"
                sections += [heading, f'file = "{file}"', *self.lines.get((title, file), {}).values()]
        self.path.write_text("\n".join([self.top, *paths, *sections]), "utf-8")
        return self.path
