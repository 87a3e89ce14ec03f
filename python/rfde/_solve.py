"""One solve of a model or of a Python function."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rfde import _core
from rfde._model import Model, ModelLike, Parameters
from rfde._solution import Solution
from rfde._warnings import warn_of

OfTime = Callable[[float], ArrayLike] | ArrayLike
OfPast = Callable[[float, _core.Past], ArrayLike]


@dataclass(frozen=True)
class Event:
    """An event of a Python function. Exactly one of `when`, `at` and `every` says when it fires.

    It fires where `when(t, x)` reaches zero, at the times `at`, or with the period `every`. Then
    the state becomes what `set(t, x)` returns, and with `stop` the solve ends.
    """

    when: OfPast | None = None
    _: KW_ONLY
    direction: Literal["both", "up", "down"] = "both"
    at: ArrayLike = ()
    every: float = 0
    set: OfPast | None = None
    stop: bool = False
    across_resets: bool = False
    name: str = ""


def _event(given: Event | dict[str, Any] | OfPast) -> Event:
    if isinstance(given, Event):
        return given
    return Event(**given) if isinstance(given, dict) else Event(given)


def solve(
    problem: ModelLike | OfPast,
    *,
    rtol: ArrayLike | None = None,
    atol: ArrayLike | None = None,
    verify: bool = True,
    method: str | os.PathLike[str] | None = None,
    steps: int | None = None,
    max_step: float | None = None,
    max_steps: int | None = None,
    at: ArrayLike | None = None,
    points: int | None = None,
    dense: bool = True,
    set: Parameters | None = None,
    until: float | str | None = None,
    history: OfTime | None = None,
    interval: Sequence[float] | None = None,
    initial: ArrayLike | None = None,
    delays: ArrayLike | None = None,
    jumps: ArrayLike | None = None,
    max_delay: float | None = None,
    smooth_start: bool | None = None,
    events: Iterable[Event | dict[str, Any] | OfPast] | None = None,
    history_derivative: OfTime | None = None,
    neutral_delays: ArrayLike | None = None,
    sparsity: Sequence[tuple[int, int]] | None = None,
    components: Sequence[str] | None = None,
) -> Solution:
    """Solves a model, or x'(t) = problem(t, x) for a function.

    The arguments up to `until` are the flags of `rfde solve`, except that `dense=False` keeps only
    the output times and the past that is still needed. The rest describe a function, which needs
    `history` and `interval`. Bad input raises ValueError, and a numerical failure is a `status`.
    """
    keywords = {
        "rtol": rtol,
        "atol": atol,
        "no_verify": not verify,
        "method": method,
        "steps": steps,
        "max_step": max_step,
        "max_steps": max_steps,
        "points": points,
        "set": set,
        "until": until,
    }
    given: dict[str, Any] = {
        "history": history,
        "interval": interval,
        "initial": initial,
        "delays": delays,
        "jumps": jumps,
        "max_delay": max_delay,
        "smooth_start": smooth_start,
        "events": None if events is None else [_event(event) for event in events],
        "history_derivative": history_derivative,
        "neutral_delays": neutral_delays,
        "sparsity": sparsity,
        "components": components,
    }
    times = None if at is None else np.asarray(at, dtype=float).ravel()
    if callable(problem):
        if history is None or interval is None:
            raise ValueError("a function needs history and interval")
        run = _core.solve_function({"f": problem, **given}, keywords, times, bool(dense))
        solution = Solution(run, history if callable(history) else np.array(history, dtype=float))
    else:
        for name, value in given.items():
            if value is not None:
                raise ValueError(f"{name} is for a function; a model states or derives its own")
        model = problem if isinstance(problem, Model) else Model(problem)
        run = model._source.solve(keywords, times, bool(dense))
        solution = Solution(run, model, set)
    warn_of(run.warnings())
    return solution
