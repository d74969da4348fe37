"""The examples of the README and the docs work. The README beside this file gives the rules."""

from pathlib import Path

import pytest
from examples import Build, ExampleError, build_workspace, run_page
from pages import ROOT, blocks, every_page, name_of

PAGES_WITH_BLOCKS = [page for page in every_page() if any(blocks(page))]


@pytest.fixture(scope="session")
def build() -> Build:
    return build_workspace()


def run_text(text: str, build: Build, folder: Path) -> None:
    page = folder / "page.md"
    page.write_text(text, encoding="utf-8")
    run_page(page, build, folder)


@pytest.mark.parametrize("page", PAGES_WITH_BLOCKS, ids=name_of)
def test_the_examples_of_a_page_work(page: Path, build: Build, tmp_path: Path) -> None:
    run_page(page, build, tmp_path)


def test_the_readme_is_run_in_every_language() -> None:
    readme = ROOT / "README.md"
    languages = {block.language for block in blocks(readme) if not block.is_excused}
    assert readme in PAGES_WITH_BLOCKS
    assert languages >= {"sh", "python", "rust"}


@pytest.mark.parametrize(
    ("language", "code", "cause"),
    [
        ("sh", "swlda stats absent.csv\ntrue", "absent.csv"),
        ("sh", "cargo run --release -- stats --no-such-flag", "unexpected argument"),
        ("sh", "cargo xtask reproduce --no-such-flag", "unexpected argument"),
        ("sh", "cargo test --lib", "does not run"),
        ("sh", "cargo install --path crates/absent", "no folder"),
        ("sh", "pip install ./crates/absent", "no folder"),
        ("python", "import swlda\nswlda.absent()", "AttributeError"),
        ("rust", "swlda::matrix(&[1.0], 2).unwrap();", "panicked"),
        ("bash", "true", "must be marked"),
        ("", "true", "must be marked"),
    ],
)
def test_a_broken_example_fails(
    language: str, code: str, cause: str, build: Build, tmp_path: Path
) -> None:
    with pytest.raises(ExampleError, match=cause):
        run_text(f"```{language}\n{code}\n```\n", build, tmp_path)


def test_an_excuse_covers_only_the_next_block(build: Build, tmp_path: Path) -> None:
    excused = "<!-- not run: it is slow -->\n```sh\ntouch first\n```\n"
    run_text(f"{excused}\n```sh\ntouch second\n```\n", build, tmp_path)
    assert not (tmp_path / "first").exists()
    assert (tmp_path / "second").exists()


def test_an_excused_block_must_still_parse(build: Build, tmp_path: Path) -> None:
    with pytest.raises(ExampleError, match="SyntaxError"):
        run_text("<!-- not run: it is slow -->\n```python\nprint(\n```\n", build, tmp_path)
