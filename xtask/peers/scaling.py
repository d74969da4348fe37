"""The two scalings of the features that the tuned peers choose between."""

import numpy as np
from exchange import Array


def scalings(rows: Array) -> list[tuple[Array, Array]]:
    """The centre and divisor that standardise each feature, and those that keep the units."""
    centre = rows.mean(axis=0)
    spread = rows.std(axis=0)
    each = np.where(spread > 0, spread, 1)
    overall = np.full_like(spread, np.sqrt(np.mean(spread**2)))
    return [(centre, each), (centre, overall)]
