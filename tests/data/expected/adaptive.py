"""One round of `adaptive` in plain NumPy, from docs/adaptive.md. It writes adaptive.json.

Each row is held out by fitting again without it, and each estimate is found by bisection, so this
shares none of the product's closed forms or searches. The table is the wine, with every eighth
label moved on by one class. Its flips are even, so all labels share one rate.
"""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

HERE = Path(__file__).parent
GAMMA = 0.1

table = np.loadtxt(HERE.parent / "wine.csv", delimiter=",", skiprows=1, dtype=str)
X = table[:, :-1].astype(float)
X = (X - X.mean(0)) / X.std(0)
y = np.unique(table[:, -1], return_inverse=True)[1]
y[::8] = (y[::8] + 1) % 3
N, D, C = len(y), X.shape[1], 3
ROWS = np.arange(N)
SIZES = np.bincount(y)
PRIORS = SIZES / N


def moments(rows: NDArray[np.intp]) -> tuple[Floats, Floats]:
    means = np.array([X[rows][y[rows] == c].mean(0) for c in range(C)])
    residuals = X[rows] - means[y[rows]]
    return means, residuals.T @ residuals


RIDGE = GAMMA * np.trace(moments(ROWS)[1]) / D
SCALE = N * (1 + GAMMA)


def distances(row: int, fitted: NDArray[np.intp]) -> Floats:
    means, scatter = moments(fitted)
    gaps = X[row] - means
    return SCALE * np.sum(gaps * np.linalg.solve(scatter + RIDGE * np.eye(D), gaps.T).T, axis=1)


def softmax(logs: Floats) -> Floats:
    powers = np.exp(logs - logs.max(1, keepdims=True))
    return powers / powers.sum(1, keepdims=True)


def peak(function: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(50):
        middle = (low + high) / 2
        rises = function(middle + 1e-7) > function(middle)
        low, high = (middle, high) if rises else (low, middle)
    return low


def label_probabilities(scores: Floats, sharpness: float, noise: float) -> Floats:
    q = softmax(sharpness * scores + np.log(PRIORS))
    return (1 - noise) * q + noise / (C - 1) * (1 - q)


def calibrate(scores: Floats, weights: Floats, right: float, price: float) -> tuple[float, float]:
    """The sharpness and the noise, each the best for the other. `weights` are for the noise."""

    def logs(log_sharpness: float, noise: float) -> Floats:
        return np.log(label_probabilities(scores, np.exp(log_sharpness), noise)[ROWS, y])

    at, noise = 0.0, 0.05
    for _ in range(40):
        noise = peak(
            lambda e, at=at: weights @ logs(at, e) + 0.1 * np.log(e) + right * np.log(1 - e),
            1e-6,
            0.5,
        )
        at = peak(
            lambda a, e=noise: logs(a, e).sum() - (0.1 if a < 0 else 1) * a * a / 2 - price * a,
            -4,
            4,
        )
    return float(np.exp(at)), noise


held_out = np.array([distances(row, np.delete(ROWS, row)) for row in ROWS])
own_variance = 1 / (SIZES[y] - 1)
kept = 1 / (1 + held_out[ROWS, y] / (1 + own_variance) / SCALE)
own_spreads = np.log(SCALE * (SIZES / np.bincount(y, kept) - 1))
spreads = np.exp((SIZES * own_spreads + PRIORS @ own_spreads) / (SIZES + 1))
bias = spreads / SIZES
assert bias.std() < 0.15, "a correction for the means' errors would have to be tried"

scores = -held_out / 2
scores[ROWS, y] += spreads[y] * (own_variance - 1 / SIZES[y]) / 2
sharpness, noise = calibrate(scores, np.ones(N), 1, 0)

nearest = held_out.min(1)
centrality = np.minimum(1, np.quantile(nearest, 0.25) / nearest) ** 2
_, shown_noise = calibrate(scores, centrality, 1 + np.sqrt(centrality.sum()), 0.5)
shown_noise = noise if shown_noise > 0.75 * noise else shown_noise

leads = sharpness * (scores - scores[ROWS, y, None])
leads += np.minimum(0, np.log(PRIORS / PRIORS[y, None]))
leads[ROWS, y] = -np.inf
log_odds = np.log(np.exp(leads).sum(1) * noise / (C - 1) / (1 - noise))

misses = np.mean((sharpness * scores + np.log(PRIORS)).argmax(1) != y)
doubt = min(C / (C - 1) * noise, max(0.02, C / (C - 1) * (misses - shown_noise)))
imbalance = 2 * N * PRIORS @ np.log(PRIORS * C)
power = max(0, 1 - ((C - 1) / 2 + 60 / N) / imbalance)
in_sample = np.array([distances(row, ROWS) for row in ROWS])
probabilities = (1 - doubt) * softmax(-sharpness * in_sample / 2 + power * np.log(PRIORS))
probabilities += doubt / C

expected = {
    "sharpness": round(sharpness * (1 + GAMMA), 4),
    "label_noise": round(shown_noise, 4),
    "log_odds": log_odds.round(3).tolist(),
    "probabilities": probabilities[ROWS, y].round(4).tolist(),
}
(HERE / "adaptive.json").write_text(json.dumps(expected) + "\n")
