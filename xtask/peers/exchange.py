"""Reads the rows that `cargo xtask robustness` hands over, and writes the answer."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def load(folder: Path, name: str) -> tuple[Array, Array]:
    labels = np.fromfile(folder / f"{name}-labels").astype(int)
    return np.fromfile(folder / name).reshape(len(labels), -1), labels


def answer(folder: Path, outcomes: list[dict[str, Any]]) -> None:
    (folder / "answer.json").write_text(json.dumps(outcomes))


def scalings(rows: Array) -> list[tuple[Array, Array]]:
    """The centre and divisor that standardise each feature, and those that keep the units."""
    spread = rows.std(axis=0)
    overall = np.full_like(spread, np.sqrt(np.mean(spread**2)))
    return [(rows.mean(axis=0), scale) for scale in (np.where(spread > 0, spread, 1), overall)]
