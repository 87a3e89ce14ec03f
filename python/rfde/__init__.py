"""Solves delay differential equations, and studies the methods that do."""

from rfde._core import Past, methods, problems
from rfde._core import version as __version__
from rfde._model import Model
from rfde._solution import Occurrence, Solution
from rfde._solve import Event, solve
from rfde._studies import Report, analyze, longrun, order, stiff, sweep, work
from rfde._warnings import RfdeWarning

__all__ = [
    "Event",
    "Model",
    "Occurrence",
    "Past",
    "Report",
    "RfdeWarning",
    "Solution",
    "__version__",
    "analyze",
    "longrun",
    "methods",
    "order",
    "problems",
    "solve",
    "stiff",
    "sweep",
    "work",
]

# Pickles name their classes, and must not depend on how the package is split into files.
for _public in (Event, Model, Occurrence, Report, RfdeWarning, Solution):
    _public.__module__ = __name__
