"""Every link between the project's own files leads somewhere. Links to the web are not followed."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from pages import anchors, every_page, links, name_of


def is_broken(link: str, page: Path) -> bool:
    address = urlsplit(link)
    if address.scheme:
        return False
    target = page.parent / unquote(address.path) if address.path else page
    if not target.exists():
        return True
    if address.fragment and target.suffix == ".md":
        return unquote(address.fragment) not in anchors(target)
    return False


def broken_links(page: Path) -> list[str]:
    return [link for link in links(page) if is_broken(link, page)]


@pytest.mark.parametrize("page", every_page(), ids=name_of)
def test_links_and_anchors_resolve(page: Path) -> None:
    assert broken_links(page) == []


def test_broken_links_are_told_from_sound_ones(tmp_path: Path) -> None:
    (tmp_path / "other.md").write_text("# The `audit`, again\n## Limits\n## Limits\n")
    page = tmp_path / "page.md"
    page.write_text(
        "# Here\n"
        "[a](other.md#the-audit-again) [b](other.md#limits-1) [c](#here) `[d](in-code.md)`\n"
        "[e](absent.md) [f](other.md#limits-2) [g](#there) ![h](absent.png)\n\n"
        '<img src="absent.svg">\n'
    )
    expected = ["absent.md", "other.md#limits-2", "#there", "absent.png", "absent.svg"]
    assert broken_links(page) == expected
