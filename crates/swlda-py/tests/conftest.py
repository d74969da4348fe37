import subprocess
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="session")
def data_folder():
    return ROOT / "tests" / "data"


@pytest.fixture
def wine(data_folder):
    table = pd.read_csv(data_folder / "wine.csv")
    return table.iloc[:, :-1], table.iloc[:, -1]


@pytest.fixture(scope="session")
def cli():
    def run(*arguments):
        command = ["cargo", "run", "--release", "--quiet", "--", *map(str, arguments)]
        return subprocess.run(
            command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    return run
