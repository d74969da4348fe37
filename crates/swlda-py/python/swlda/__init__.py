"""Linear discriminant analysis for wide, imbalanced or partly mislabelled data."""

from ._estimator import SwLDA
from ._native import __version__
from ._saliency import Saliency, pse

__all__ = ["Saliency", "SwLDA", "__version__", "pse"]
