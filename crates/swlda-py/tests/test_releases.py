"""The programs that were written against the releases from 24093ea on."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("release", ["24093ea", "dc26532"])
def test_a_program_written_for_an_earlier_release_still_works(release, data_folder, tmp_path):
    # Each gets its own process, since they register an ONNX converter or interrupt themselves.
    program = data_folder.parent / "releases" / release / "program.py"
    ran = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
