"""The result of a solve."""

from __future__ import annotations

import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rfde import _core
from rfde._model import PICKLE_FORMAT, Model, check_format, names_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Array = NDArray[np.float64]
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Occurrence:
    """An event that has fired, with the state just before it and, if it sets one, after it."""

    name: str
    t: float
    x: Array
    x_after: Array | None

    def __getitem__(self, field: str) -> Any:
        """It can be read like the same entry of a JSON report."""
        return vars(self)[field]


class _Fact(Generic[Value]):
    """An attribute that is fetched from the solver when it is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, solution: Solution | None, owner: type | None = None) -> Value:
        fact: Any = self if solution is None else solution._facts[self.name]
        return fact  # type: ignore[no-any-return]


class Solution:
    """The states `x` at the times `t`, a dense solution to call, and how the solve went."""

    status = _Fact[str]()
    message = _Fact[str]()
    warnings = _Fact[list[str]]()
    verified = _Fact[bool]()
    error_estimate = _Fact[float]()
    reliable_until = _Fact[float]()
    t0 = _Fact[float]()
    t_end = _Fact[float]()
    components = _Fact[list[str]]()
    evaluations = _Fact[int]()
    steps = _Fact[int]()
    rejected = _Fact[int]()
    jacobians = _Fact[int]()
    factorisations = _Fact[int]()
    method_changes = _Fact[list[tuple[float, str]]]()
    breaking_points = _Fact[list[tuple[float, int]]]()

    def __init__(self, run: _core.Run, history: Any, parameters: Any = None) -> None:
        self._run = run
        # A model, a function of t, a constant, or None if it was lost in pickling.
        self._history = history
        self._parameters = dict(parameters) if parameters else None

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return self._run.facts()

    @cached_property
    def _dense(self) -> _core.Dense:
        return self._run.dense()

    @cached_property
    def _stored_states(self) -> Array | None:
        return self._run.states()

    @property
    def ok(self) -> bool:
        return self.status == "success"

    @cached_property
    def t(self) -> Array:
        """The output times that the solve has reached."""
        return self._run.times()

    @cached_property
    def x(self) -> Array:
        """A row for each time of `t`, and a column for each component."""
        stored = self._stored_states
        return self._dense.values(self.t, False) if stored is None else stored

    @cached_property
    def outputs(self) -> dict[str, Array]:
        """The derived columns of a model, at the times `t`."""
        return self._run.outputs()

    @cached_property
    def events(self) -> list[Occurrence]:
        return [Occurrence(*event) for event in self._facts["events"]]

    @property
    def mesh(self) -> Array:
        """The ends of the steps that are kept."""
        return self._dense.mesh()

    def __getitem__(self, name: str) -> Array:
        """The column of a component or of an output."""
        if name in self.components:
            return self.x[:, self.components.index(name)]
        if name in self.outputs:
            return self.outputs[name]
        raise KeyError(f"{name!r} is none of {names_text([*self.components, *self.outputs])}")

    def __call__(self, t: ArrayLike) -> Array:
        """The state at a time, or a row for each of several. Before t0 it is the history."""
        times = np.asarray(t, dtype=float)
        flat = times.ravel()
        early = flat < self.t0
        if early.any():
            rows = np.empty((flat.size, len(self.components)))
            rows[~early] = self._dense.values(flat[~early], False)
            rows[early] = [np.atleast_1d(self._history_at(float(s))) for s in flat[early]]
        else:
            rows = self._dense.values(flat, False)
        return rows.reshape(*times.shape, rows.shape[1])

    def derivative(self, t: ArrayLike) -> Array:
        """x' in the same way, from t0 on. At a breaking point it is that from the right."""
        times = np.asarray(t, dtype=float)
        rows = self._dense.values(times.ravel(), True)
        return rows.reshape(*times.shape, rows.shape[1])

    def _history_at(self, t: float) -> Any:
        if isinstance(self._history, Model):
            return self._history._source.history({"set": self._parameters}, t)
        if self._history is None:
            raise ValueError(f"t = {t} is before t0, and the history could not be pickled")
        return self._history(t) if callable(self._history) else self._history

    def plot(self, names: str | Sequence[str] | None = None, *, ax: Axes | None = None) -> Axes:
        """Draws components or outputs against t with Matplotlib, and returns the axes."""
        from rfde._plot import plot_solution

        return plot_solution(self, [names] if isinstance(names, str) else names, ax)

    def __repr__(self) -> str:
        if not self.ok:
            outcome = f"{self.status}: {self.message}"
        elif self.verified:
            outcome = "success, verified"
        elif self.reliable_until < self.t_end:
            outcome = f"success, but reliable only until t = {self.reliable_until:g}"
        else:
            outcome = "success, not verified"
        events = f", {len(self._facts['events'])} events" if self._facts["events"] else ""
        return (
            f"<rfde.Solution of {names_text(self.components)} on [{self.t0:g}, {self.t_end:g}]: "
            f"{outcome}; {self.steps} steps, {self.evaluations} evaluations{events}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_facts", "_dense", "_stored_states", "_parameters", "t", "outputs")
        state = {name: getattr(self, name) for name in kept}
        return {"format": PICKLE_FORMAT, "_history": _if_picklable(self._history), **state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        self.__dict__.update(state)


def _if_picklable(history: Any) -> Any:
    try:
        pickle.dumps(history if callable(history) else None)
    except (pickle.PicklingError, AttributeError, TypeError):
        return None
    return history
