"""Warnings, attributed to the line of the user's own code."""

import sys
import warnings
from collections.abc import Iterable


class RfdeWarning(UserWarning):
    """A reason to read a model or a result with care."""


def warn_of(messages: Iterable[str]) -> None:
    for message in messages:
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(message, RfdeWarning, stacklevel=level)
