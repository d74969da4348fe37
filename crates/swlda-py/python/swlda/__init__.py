"""Linear discriminant analysis for wide, imbalanced or partly mislabelled data."""

from ._audit import Audit, audit
from ._cautions import Caution
from ._display import DiscriminantDisplay
from ._estimator import SwLDA
from ._native import __version__
from ._review import Estimate, Review
from ._saliency import Saliency, pse
from ._statistics import Statistics, stats
from ._validation import Evaluation, evaluate, report

__all__ = [
    "Audit",
    "Caution",
    "DiscriminantDisplay",
    "Estimate",
    "Evaluation",
    "Review",
    "Saliency",
    "Statistics",
    "SwLDA",
    "__version__",
    "audit",
    "evaluate",
    "pse",
    "report",
    "stats",
]
