"""Putting the figures into the manual, between a line `<!-- figures: NAME -->` and a line `<!-- end -->`."""

import re
import textwrap

import _sections
from _rows import ROOT

PAGES = (ROOT / "README.md", ROOT / "docs" / "performance.md")
_BLOCK = re.compile(r"^(<!-- figures: (\w+) -->\n).*?^(?=<!-- end -->)", re.MULTILINE | re.DOTALL)


def _wrapped(line):
    if line.startswith("|"):
        return line
    indent = "  " * line.startswith("- ")
    return textwrap.fill(line, 120, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def with_figures(text):
    def filled(block):
        lines = getattr(_sections, block[2])().splitlines()
        return "\n".join([block[1], *map(_wrapped, lines), "", ""])

    return _BLOCK.sub(filled, text)


def write_page():
    texts = {page: with_figures(page.read_text(encoding="utf-8")) for page in PAGES}
    for page, text in texts.items():
        page.write_text(text, encoding="utf-8")
