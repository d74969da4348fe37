"""Probabilistic saliency estimation on its own."""

from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike
from scipy import sparse

from . import _native
from ._checks import Floats, choice, count, floats
from ._pairing import gathered
from ._threads import threads


@dataclass(frozen=True)
class Saliency:
    """The result of `pse`."""

    probabilities: Floats
    """One for each node: finite, non-negative, and summing to 1."""
    regularized: bool
    """Whether the system was singular, and its diagonal was raised."""
    residual: float
    """The largest relative error of an equation."""


def pse(
    X: Any,
    prior: ArrayLike,
    *,
    graph: Literal["full", "knn", "precomputed"] = "full",
    kernel: Literal["paper", "gaussian"] = "paper",
    neighbors: int | None = None,
    exact: bool = False,
) -> Saliency:
    """Probabilistic saliency estimation: low where the prior is high, and alike on like nodes.

    Parameters
    ----------
    X : array of shape (n, n_features), or (n, n) with graph="precomputed"
        Points, or a symmetric matrix of non-negative affinities, dense or sparse.
    prior : array of shape (n,)
        Non-negative, and high where a node is not expected to matter.
    graph, kernel, neighbors, exact
        As for `SwLDA`.
    """
    choice("graph", graph, "full", "knn", "precomputed")
    choice("kernel", kernel, "paper", "gaussian")
    X, prior = gathered(X, prior)
    values = floats("prior", prior, 1)
    if graph != "precomputed":
        points = floats("X", X, 2)
        k = count("neighbors", neighbors)
        kind = graph if k is None else "knn"
        return Saliency(
            *_native.pse_points(points, values, threads(None), kind, kernel, k, bool(exact))
        )
    if not sparse.issparse(X):
        return Saliency(*_native.pse_matrix(floats("X", X, 2), values, threads(None)))
    matrix = sparse.csr_array(X, dtype=float)
    if (
        matrix.shape[0] != matrix.shape[1]
        or abs(matrix - matrix.T).max() > 1e-9 * abs(matrix).max()
    ):
        raise ValueError("an affinity matrix must be square and symmetric")
    entries = matrix.tocoo()
    halves = (entries.data / 2).tolist()
    edges = list(zip(entries.row.tolist(), entries.col.tolist(), halves, strict=True))
    return Saliency(*_native.pse_edges(matrix.shape[0], edges, values, threads(None)))
