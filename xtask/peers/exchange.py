"""Answers the questions that `cargo xtask robustness` puts to a peer.

Each line of standard input names a folder of tables, and each line of standard output is the answer
in JSON. One process serves many questions, because importing scikit-learn takes seconds. The peers
are slow, so each answer is kept in the folder that the first argument names, and is used again
while the tables, the peer's source and the libraries' versions stay the same.
"""

import hashlib
import inspect
import json
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Outcome = dict[str, Any]


@dataclass
class Question:
    """Rows to learn from, and rows to predict. A peer never sees the labels of the test rows."""

    rows: Array
    labels: Array
    test_rows: Array
    # A reviewer's answers about the rows. It is empty unless a review is measured.
    reference: Array
    equal_priors: bool
    # Whether to also try removing the rows that cleanlab doubts.
    with_cleaning: bool


Peer = Callable[[Question], list[Outcome]]


def serve(peer: Peer) -> None:
    """Answers each line of standard input, which names a folder of tables."""

    def answer(line: str) -> str:
        question = read_question(**json.loads(line))
        return cached(fingerprint(peer, question), lambda: peer(question))

    each_line(answer)


def serve_json(peer: Callable[..., list[Outcome]]) -> None:
    """Answers each line of standard input, which holds the peer's arguments."""

    def answer(line: str) -> str:
        source = (
            Path(inspect.getfile(peer)).read_text() + version("scikit-learn") + version("cleanlab")
        )
        key = hashlib.sha256((source + line).encode()).hexdigest()
        return cached(key, lambda: peer(**json.loads(line)))

    each_line(answer)


def each_line(answer: Callable[[str], str]) -> None:
    warnings.simplefilter("ignore")
    answers = sys.stdout
    # Whatever a library prints must not be taken for an answer.
    sys.stdout = sys.stderr
    for line in sys.stdin:
        print(answer(line), file=answers, flush=True)


def read_question(folder: str, width: int, equal_priors: bool, with_cleaning: bool) -> Question:
    return Question(
        rows=np.fromfile(Path(folder, "rows")).reshape(-1, width),
        labels=np.fromfile(Path(folder, "labels")).astype(np.int64),
        test_rows=np.fromfile(Path(folder, "test-rows")).reshape(-1, width),
        reference=np.fromfile(Path(folder, "reference")).astype(np.int64),
        equal_priors=equal_priors,
        with_cleaning=with_cleaning,
    )


def cached(key: str, compute: Callable[[], list[Outcome]]) -> str:
    cache = Path(sys.argv[1])
    path = cache / f"{key}.json"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        # An interrupted run must not leave half an answer behind.
        unfinished = path.with_suffix(".part")
        unfinished.write_text(json.dumps(compute()))
        unfinished.replace(path)
    return path.read_text()


def fingerprint(peer: Peer, question: Question) -> str:
    """A hash of everything that the answer depends on."""
    script = Path(inspect.getfile(peer))
    digest = hashlib.sha256(script.read_bytes())
    digest.update(script.with_name("scaling.py").read_bytes())
    versions = [version("scikit-learn"), version("cleanlab")]
    options = [question.rows.shape, question.equal_priors, question.with_cleaning]
    digest.update(json.dumps([versions, options]).encode())
    for array in (question.rows, question.labels, question.test_rows, question.reference):
        digest.update(array.tobytes())
    return digest.hexdigest()
