"""The program that was written against release 24093ea."""

import subprocess
import sys


def test_a_program_written_for_release_24093ea_still_works(data_folder, tmp_path):
    # It registers an ONNX converter, which other tests must not find, so it gets its own process.
    program = data_folder.parent / "releases" / "24093ea" / "program.py"
    ran = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
