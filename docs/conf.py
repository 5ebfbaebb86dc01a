"""How Sphinx builds the manual. The pages are plain Markdown, which reads well in the repository too."""

import re

from docutils import nodes
from pygments.lexers import TextLexer
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

project = "epiroute"
extensions = ["myst_parser"]
myst_heading_anchors = 4  # Links name a heading as GitHub does.
smartquotes = False  # They would turn the two hyphens of an option into a dash.
suppress_warnings = ["misc.highlighting_failure"]  # Some examples are cut short.

html_title = "The epiroute manual"
html_theme = "theme"
html_theme_path = ["."]
html_copy_source = False
html_use_index = False
html_permalinks_icon = "#"


def _list_the_pages(app: Sphinx, name: str, source: list[str]) -> None:
    """Make the site's menu from the first page: a part for each heading, with the pages of its table."""
    if name != app.config.root_doc:
        return
    for part in source[0].split("\n## ")[1:]:
        title = part.partition("\n")[0]
        if pages := re.findall(r"^\| \[.*?\]\((.*?)\.md\)", part, re.MULTILINE):
            source[0] += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {title}", *pages, "```\n"])


class _IndexTheCodes(SphinxTransform):
    """Make the search lead to the row that explains a code or a key. It would else split `no-vet` in two."""

    default_priority = 800  # Before Sphinx collects the entries of the index.

    def apply(self, **options: object) -> None:
        for number, row in enumerate(self.document.findall(nodes.row)):
            cell = row[0]
            codes = [literal.astext() for literal in cell.findall(nodes.literal)]
            if codes and cell.astext() == ", ".join(codes):
                anchor = f"row-{number}"
                cell[0]["ids"].append(anchor)
                entries = [("single", code.split()[0], anchor, "main", None) for code in codes]
                cell.append(addnodes.index(entries=entries))


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.add_transform(_IndexTheCodes)
    app.connect("source-read", _list_the_pages)
