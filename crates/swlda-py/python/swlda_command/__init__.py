"""The command `swlda`, as the wheel installs it.

It loads only the compiled module, since importing the package `swlda` takes a second or more for
scikit-learn.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec


def main() -> int:
    """Runs the command with this process's arguments, and gives its exit status."""
    package = find_spec("swlda")
    places = package.submodule_search_locations if package else None
    found = PathFinder.find_spec("swlda._native", list(places or []))
    if found is None or found.loader is None:
        raise ImportError("the compiled part of swlda is missing; install the package again")
    native = module_from_spec(found)
    found.loader.exec_module(native)
    return int(native.command(sys.argv))
