"""The picture of the discriminant plane, drawn with matplotlib."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _data, _native, _tables
from ._checks import Floats, refuse_missing
from ._estimator import SwLDA
from ._pairing import gathered
from ._tables import Table

_MOST_IN_LEGEND = 12
_LONGEST_NAME = 18


def _feature_names(estimator: SwLDA, X: Any, width: int) -> list[str]:
    """The names of all the model's features, or of the selected ones if there are only so many."""
    names = vars(estimator).get("feature_names_in_")
    if names is None:
        given = _tables.column_names(X)
        if given and len(given) == width and not estimator.categories_:
            return given
        names = np.array([f"x{column}" for column in range(estimator.n_features_in_)])
    return [str(name) for name in (names if len(names) == width else names[estimator.support_])]


class DiscriminantDisplay:
    """The rows in the discriminant plane, with class ellipses and feature arrows.

    Make one with `from_estimator`. It needs matplotlib. With one component it draws histograms.

    Attributes
    ----------
    ax_, figure_ : where it was drawn
    scatters_, ellipses_, arrows_ : lists of matplotlib artists
    """

    def __init__(
        self,
        *,
        projection: Floats,
        labels: NDArray[Any],
        ellipses: list[Floats],
        arrows: dict[str, tuple[float, float]],
        shares: Floats,
    ) -> None:
        self.projection = projection
        self.labels = labels
        self.ellipses = ellipses
        self.arrows = arrows
        self.shares = shares

    @classmethod
    def from_estimator(
        cls,
        estimator: SwLDA,
        X: Table,
        y: ArrayLike | None = None,
        *,
        n_arrows: int = 6,
        ax: Any = None,
        **kwargs: Any,
    ) -> DiscriminantDisplay:
        """Projects `X` and draws it, coloured by `y` or else by the predicted class.

        An ellipse holds about 95% of a class. Arrows are features' correlations with the axes.
        `kwargs` go to matplotlib's `scatter`, or with one component to its `hist`.
        """
        X, y = gathered(X, y, any_order=True)
        projection = np.asarray(estimator.transform(X))[:, :2].copy()
        refuse_missing("label", y)
        labels = estimator.predict(X) if y is None else np.asarray(y)
        data = _data.checked(estimator._rows(X), labels)
        ellipses, arrows = _native.plane(
            data.features,
            projection,
            data.indices.tolist(),
            len(data.classes),
            0 if estimator.text_ else n_arrows,
        )
        names = _feature_names(estimator, X, data.rows.shape[1])
        display = cls(
            projection=projection,
            labels=labels,
            ellipses=[np.reshape(outline, (-1, 2)) for outline in ellipses],
            arrows={names[int(feature)]: tip for feature, tip in arrows},
            shares=estimator.explained_variance_ratio_,
        )
        return display.plot(ax, **kwargs)

    def plot(self, ax: Any = None, **kwargs: Any) -> DiscriminantDisplay:
        """Draws on `ax`, or on a new figure."""
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError(
                "DiscriminantDisplay needs matplotlib: pip install matplotlib"
            ) from error
        self.ax_: Any = pyplot.subplots()[1] if ax is None else ax
        self.figure_ = self.ax_.figure
        classes = np.unique(self.labels)
        self.scatters_: list[Any] = []
        self.ellipses_: list[Any] = []
        self.arrows_: list[Any] = []
        titles = [
            f"LD{at + 1} ({share:.0%} of the separation)"
            for at, share in enumerate(self.shares[:2])
        ]
        if self.projection.shape[1] == 1:
            bins = np.histogram_bin_edges(self.projection, 40)
            for label in classes:
                style: dict[str, Any] = {"bins": bins, "alpha": 0.55, "label": str(label)}
                self.ax_.hist(self.projection[self.labels == label, 0], **style | kwargs)
            self.ax_.set(xlabel=titles[0], ylabel="rows")
        else:
            self._draw_plane(classes, kwargs)
            self.ax_.set(xlabel=titles[0], ylabel=titles[1])
        if len(classes) <= _MOST_IN_LEGEND:
            self.ax_.legend()
        return self

    def _draw_plane(self, classes: NDArray[Any], style: dict[str, Any]) -> None:
        for label, outline in zip(classes, self.ellipses, strict=True):
            rows = self.projection[self.labels == label]
            self.scatters_.append(
                self.ax_.scatter(*rows.T, **{"s": 14, "alpha": 0.7, "label": str(label)} | style)
            )
            self.ellipses_ += self.ax_.plot(
                *outline.T, color=self.scatters_[-1].get_edgecolor()[0], linewidth=1
            )
        reach = 0.8 * np.abs([*self.ax_.get_xlim(), *self.ax_.get_ylim()]).min()
        taken: list[Floats] = []
        for name, tip in self.arrows.items():
            end = reach * np.array(tip)
            self.arrows_.append(self.ax_.annotate("", end, (0, 0), arrowprops={"arrowstyle": "->"}))
            # Names that would overlap move apart.
            while any(
                abs(end[0] - other[0]) < 0.7 * reach and abs(end[1] - other[1]) < 0.09 * reach
                for other in taken
            ):
                end = end + np.array([0, np.copysign(0.03 * reach, tip[1])])
            taken.append(end)
            self.ax_.text(
                *end,
                name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…",
                fontsize="small",
                ha="left" if tip[0] > 0 else "right",
                va="center",
                parse_math=False,
            )
