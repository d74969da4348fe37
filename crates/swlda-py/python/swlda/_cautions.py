"""How the library's cautions reach the user."""

import logging
import warnings
from collections.abc import Iterable


class Caution(UserWarning):
    """Something to know about a fit or an analysis, though it is not an error.

    These are the warnings that the command prints.
    `warnings.simplefilter("ignore", swlda.Caution)` hides them.
    """


def warn(cautions: Iterable[tuple[str, bool]], stacklevel: int = 2) -> None:
    """Takes each message with whether it is a warning. The others are notes, and are only logged.

    `stacklevel` counts from the caller, as it does for `warnings.warn`.
    """
    for message, is_warning in cautions:
        if is_warning:
            warnings.warn(message, Caution, stacklevel=stacklevel + 1)
        else:
            logging.getLogger("swlda").info(message)
