"""A loop in which a person checks labels, and each answer changes which rows come next."""

import os
import tempfile
import webbrowser
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _cautions, _data, _labels, _native
from ._audit import index_of, matched_probabilities
from ._checks import Floats
from ._pairing import gathered
from ._tables import Categories, Missing, Table, Text
from ._threads import threads

# The compiled module's codes for the answers that are no class.
_DROP = -1
_UNSURE = -2


@dataclass(frozen=True)
class Estimate:
    """Where a review stands. Print it for a summary."""

    checked: int
    """The rows that have an answer."""
    found: int
    """Those that were given another class, or dropped."""
    dropped: int
    unsure: int
    spot_checks: int
    remaining: float | None
    """The wrong labels that are left. Without spot checks there is no estimate."""
    interval: tuple[int, int] | None
    """A 95% interval for them."""
    summary: str = field(repr=False)

    def __str__(self) -> str:
        return self.summary


class Review:
    """Offers the rows whose labels are worth checking, and learns from each answer.

    Rows are positions in `X`, counted from 0.

    Parameters
    ----------
    X, y, groups, missing, categories, text, probabilities, n_jobs
        As for `audit`. A row that `missing="drop"` leaves out is never offered, and has weight 0.
    decisions : path, optional
        A CSV file that holds the answers, as for the command. Those in it are loaded, and each new
        one is saved at once. It need not exist yet.
    random_state : int, optional
        Makes the spot checks repeatable.

    Examples
    --------
    >>> review = Review(X, y)
    >>> rows = review.next(20)
    >>> review.record(rows, ask_a_person(rows))
    >>> model = SwLDA().fit(X, review.labels, sample_weight=review.weights)
    """

    def __init__(
        self,
        X: Table,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        *,
        missing: Missing = None,
        categories: Categories = None,
        text: Text = None,
        probabilities: Table | None = None,
        decisions: str | os.PathLike[str] | None = None,
        random_state: int | None = None,
        n_jobs: int | None = None,
    ) -> None:
        X, y, groups, probabilities = gathered(X, y, groups, probabilities)
        data = _data.checked(X, y, groups, missing=missing, categories=categories, text=text)
        self._data = data._replace(labels=data.labels.copy())
        kept = np.arange(len(data.labels)) if data.positions is None else data.positions
        self._positions = kept.astype(np.intp)
        index = index_of(X, y)
        given = matched_probabilities(probabilities, data, index)
        # An index of whole numbers without a name only counts the rows.
        is_named = index is not None and (index.name is not None or index.dtype.kind not in "iu")
        ids = [str(name) for name in index[self._positions]] if is_named else None
        seed = None if random_state is None else _count("random_state", random_state)
        self._native = _native.Review(data, given, ids, seed, threads(n_jobs))
        self._path: Path | None = None
        _cautions.warn(_native.Review.cautions(data))
        if decisions is not None:
            self._attach(decisions)

    def next(self, count: int = 1) -> NDArray[np.intp]:
        """The rows that are likeliest to be wrong, among those that have no answer."""
        return self._positions[self._native.next(_count("count", count))]

    def spot_check(self, count: int) -> NDArray[np.intp]:
        """Rows drawn at random, whose answers give the estimate.

        Record all of them, or the first few: choosing among them would spoil it. Rows of an earlier
        draw that still have no answer become ordinary rows again.
        """
        return self._positions[self._native.spot_check(_count("count", count))]

    def record(self, rows: ArrayLike, labels: ArrayLike) -> None:
        """Takes the right label of each row, which may be the one that it has."""
        places = self._places(rows)
        names = [_labels.name(label) for label in np.atleast_1d(np.asarray(labels, dtype=object))]
        if len(names) != len(places):
            raise ValueError(f"labels: {len(names)} given, but {len(places)} needed")
        classes = {name: at for at, name in enumerate(self._data.class_names)}
        for name in names:
            if name not in classes:
                raise ValueError(f"{name!r} is no class of y; drop() a row that belongs to none")
        self._native.record(places, [classes[name] for name in names])

    def drop(self, rows: ArrayLike) -> None:
        """Marks rows that belong to no class, or cannot be used. They get weight 0."""
        places = self._places(rows)
        self._native.record(places, [_DROP] * len(places))

    def unsure(self, rows: ArrayLike) -> None:
        """Marks rows that could not be judged. They are not offered again."""
        places = self._places(rows)
        self._native.record(places, [_UNSURE] * len(places))

    def undo(self, rows: ArrayLike) -> None:
        """Takes back the answers about these rows."""
        self._native.forget(self._places(rows))

    def estimate(self) -> Estimate:
        """What was found, and from the spot checks how many wrong labels remain."""
        return Estimate(**self._native.status())

    @property
    def error_probability(self) -> Floats:
        """Each row's probability that its label in `y` is wrong. Their sum is no estimate."""
        return self._data.for_all_rows(self._native.error_probabilities(), np.nan)

    @property
    def suggested(self) -> NDArray[Any]:
        """Each row's likeliest class besides its label in `y`."""
        return self._named(self._native.rivals())

    @property
    def labels(self) -> NDArray[Any]:
        """`y` with the reviewer's corrections."""
        return self._named(self._native.labels())

    @property
    def weights(self) -> Floats:
        """The `sample_weight` for a fit to `labels`. It is 1 if checked, and 0 if dropped."""
        return self._data.for_all_rows(self._native.weights(), 0.0)

    def serve(
        self,
        decisions: str | os.PathLike[str] | None = None,
        *,
        show: Mapping[str, Iterable[Any]] | None = None,
        image_size: tuple[int, int] | None = None,
        port: int = 0,
        open_browser: bool = True,
    ) -> None:
        """Serves the review's page, until Finish is pressed there or this call is interrupted.

        Parameters
        ----------
        decisions : path, optional
            As for the constructor. If neither names a file, a temporary one is made and named.
        show : data frame or dict of columns, optional
            More to show of each row. A cell that names an image file is shown as that image.
        image_size : (width, height), optional
            Shows the features as the pixels of an image.
        port : int
            0 stands for any that is free.
        """
        columns = [self._shown(name, show[name]) for name in show] if show is not None else []
        if decisions is not None:
            self._attach(decisions)
        elif self._path is None:
            self._attach(Path(tempfile.mkdtemp(prefix="swlda-"), "decisions.csv"))

        def announce(address: str) -> None:
            print(f"{address}\nAnswers are saved in {self._path}", flush=True)
            if open_browser:
                webbrowser.open(address)

        try:
            self._native.serve(self._data, columns, image_size, port, announce)
        except KeyboardInterrupt:
            return

    def _attach(self, path: str | os.PathLike[str]) -> None:
        _cautions.warn(self._native.attach(path))
        self._path = Path(path)

    def _named(self, classes: NDArray[Any]) -> NDArray[Any]:
        return self._data.for_all_rows(self._data.classes[classes], self._data.labels)

    def _shown(self, name: str, column: Iterable[Any]) -> tuple[str, list[str]]:
        cells = [str(cell) for cell in gathered(column)[0]]
        if len(cells) != len(self._data.labels):
            raise ValueError(f"show: {name!r} has {len(cells)} rows, not {len(self._data.labels)}")
        return str(name), [cells[position] for position in self._positions]

    def _places(self, rows: ArrayLike) -> list[int]:
        """Where these rows of `X` stand among those under review."""
        wanted = np.atleast_1d(rows)
        if wanted.ndim != 1 or (wanted.size > 0 and wanted.dtype.kind not in "iu"):
            raise ValueError("rows must be a list of positions in X, counted from 0")
        places = np.searchsorted(self._positions, wanted).clip(max=len(self._positions) - 1)
        absent = wanted[self._positions[places] != wanted]
        if absent.size > 0:
            raise ValueError(f"row {absent[0]} is not in X, or was left out for a missing value")
        return [int(place) for place in places]


def _count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise ValueError(f"{name} must be a whole number that is not negative, not {value!r}")
    return int(value)
