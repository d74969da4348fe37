"""Runs the code blocks of a page as a reader would, in a scratch folder with the bundled data."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from pages import ROOT, Block, blocks

# Any other language is refused, so that a block marked `bash` or `py` is not skipped unseen.
NOT_CODE = ["text", "csv", "json", "toml", "math"]
# This only stops an example that waits for ever.
TIMEOUT_SECONDS = 900


class ExampleError(Exception):
    """An example that does not work, with its place and what it printed."""


@dataclass(frozen=True)
class Build:
    """What cargo has built: the folders of the programs, and each library of the workspace."""

    program_folders: list[Path]
    libraries: dict[str, Path]


def build_workspace() -> Build:
    """Builds with the features that the tests have, so that their build is reused."""
    command = "cargo build --release --workspace --lib --bins --examples"
    arguments = [*command.split(), "--message-format=json-render-diagnostics"]
    report = subprocess.run(arguments, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    program_folders = set()
    libraries = {}
    for message in map(json.loads, report.stdout.splitlines()):
        if message["reason"] != "compiler-artifact" or "path+" not in message["package_id"]:
            continue
        if message["executable"]:
            program_folders.add(Path(message["executable"]).parent)
        for file in map(Path, message["filenames"]):
            if file.suffix == ".rlib":
                libraries[message["target"]["name"]] = file
    return Build(sorted(program_folders), libraries)


def run_page(page: Path, build: Build, scratch: Path) -> None:
    """Runs the blocks in order. Each is its own process, and sees the files of those before."""
    shutil.copytree(ROOT / "tests/data", scratch / "tests/data")
    folders = [*build.program_folders, Path(sys.executable).parent, os.environ["PATH"]]
    environment = os.environ | {
        "PATH": os.pathsep.join(map(str, folders)),
        "PROJECT": str(ROOT),
        "MPLBACKEND": "Agg",
    }
    for block in blocks(page):
        if block.language in NOT_CODE:
            continue
        place = f"{page}, line {block.line}"
        if block.language not in COMMANDS:
            known = ", ".join([*COMMANDS, *NOT_CODE])
            raise ExampleError(f"{place}: the block must be marked as one of {known}")
        outcome = subprocess.run(
            COMMANDS[block.language](block, build, scratch),
            cwd=scratch,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
        )
        if outcome.returncode != 0:
            raise ExampleError(f"{place}:\n{block.code}\nfailed with:\n{outcome.stdout[-4000:]}")


def _shell_command(block: Block, build: Build, scratch: Path) -> list[str]:
    script = scratch / "example.sh"
    script.write_text(f'. "$PROJECT/tests/docs/installers.sh"\n{block.code}', encoding="utf-8")
    return ["bash", "-n" if block.is_excused else "-eu", str(script)]


def _python_command(block: Block, build: Build, scratch: Path) -> list[str]:
    script = scratch / "example.py"
    script.write_text(block.code, encoding="utf-8")
    only_compile = ["-m", "py_compile"] if block.is_excused else []
    return [sys.executable, *only_compile, str(script)]


def _rust_command(block: Block, build: Build, scratch: Path) -> list[str]:
    example = scratch / "example.md"
    marks = "rust,no_run" if block.is_excused else "rust"
    example.write_text(f"```{marks}\n{block.code}```\n", encoding="utf-8")
    command = ["rustdoc", "--test", str(example), "--edition=2024"]
    for name, library in build.libraries.items():
        command.append(f"--extern={name}={library}")
    for folder in build.program_folders:
        command.append(f"-Ldependency={folder / 'deps'}")
    return command


COMMANDS = {"sh": _shell_command, "python": _python_command, "rust": _rust_command}
