"""Finds the project's Markdown pages, and reads their code blocks, links and anchors."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

ROOT = Path(__file__).resolve().parents[2]

EXCUSE = re.compile(r"<!-- not run: \S.*-->\s*", re.DOTALL)
HTML_LINK = re.compile(r'\b(?:src|href)="([^"]*)"')


@dataclass(frozen=True)
class Block:
    """A fenced block of a page. It is excused if `<!-- not run: REASON -->` comes before it."""

    line: int
    language: str
    code: str
    is_excused: bool


def every_page() -> list[Path]:
    """Lists the Markdown files of the project, apart from those that tools have made."""
    pages: list[Path] = []
    for folder, subfolders, files in os.walk(ROOT):
        subfolders[:] = [name for name in subfolders if name != "target" and name[0] != "."]
        pages += [Path(folder, name) for name in files if name.endswith(".md")]
    return sorted(pages)


def name_of(page: Path) -> str:
    """Gives the path of a page within the project."""
    return page.relative_to(ROOT).as_posix()


def blocks(page: Path) -> Iterator[Block]:
    """Yields the fenced blocks in the order of the page."""
    previous = ""
    for token in _tokens(page):
        if token.type == "fence" and token.map:
            is_excused = EXCUSE.fullmatch(previous) is not None
            yield Block(token.map[0] + 1, token.info.strip(), token.content, is_excused)
        previous = token.content if token.type == "html_block" else ""


def links(page: Path) -> Iterator[str]:
    """Yields the address of every link and picture, whether in Markdown or in HTML."""
    for parent in _tokens(page):
        for token in [parent, *(parent.children or [])]:
            if token.type == "link_open":
                yield str(token.attrs["href"])
            elif token.type == "image":
                yield str(token.attrs["src"])
            elif token.type in ("html_block", "html_inline"):
                yield from HTML_LINK.findall(token.content)


def anchors(page: Path) -> Iterator[str]:
    """Yields the anchor that GitHub gives to each heading."""
    seen: Counter[str] = Counter()
    for opening, heading in pairwise(_tokens(page)):
        if opening.type != "heading_open":
            continue
        parts = heading.children or []
        title = "".join(part.content for part in parts if part.type in ("text", "code_inline"))
        anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def _tokens(page: Path) -> list[Token]:
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))
