"""How the library's cautions reach the user."""

import warnings
from collections.abc import Iterable


class Caution(UserWarning):
    """Something to know about a fit or an analysis, though it is not an error.

    These are the notes and warnings that the command prints.
    `warnings.simplefilter("ignore", swlda.Caution)` hides them.
    """


def warn(messages: Iterable[str], stacklevel: int = 2) -> None:
    """`stacklevel` counts from the caller, as it does for `warnings.warn`."""
    for message in messages:
        warnings.warn(message, Caution, stacklevel=stacklevel + 1)
