"""A solution as a Matplotlib figure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from rfde._solution import Array, Solution

# Matplotlib has so many colours before it repeats them.
MOST_CURVES = 10
POINTS_PER_STEP = 12
# The last point of a step shows the state before a reset.
JUST_BEFORE_END = 1 - 1e-6
MOST_NUMBERS = 20_000_000


def _curves(solution: Solution, names: Sequence[str]) -> Iterator[tuple[Array, Array]]:
    """Components follow the steps where those are kept, so that no peak falls between two times."""
    order = solution.t.argsort()
    mesh = solution.mesh
    size = POINTS_PER_STEP * mesh.size
    follows_steps = mesh[0] == solution.t0 and size * len(solution.components) <= MOST_NUMBERS
    if follows_steps:
        shares = np.linspace(0, JUST_BEFORE_END, POINTS_PER_STEP)
        times = np.append(mesh[:-1, None] + np.diff(mesh)[:, None] * shares, mesh[-1])
        states = solution(times)
    for name in names:
        if follows_steps and name in solution.components:
            yield times, states[:, solution.components.index(name)]
        else:
            yield solution.t[order], solution[name][order]


def plot_solution(solution: Solution, names: Sequence[str] | None, ax: Axes | None) -> Axes:
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
        _, ax = pyplot.subplots(layout="constrained")
    if names is None:
        count = len(solution.components)
        names = solution.components[:: -(-count // MOST_CURVES)]
        if len(names) < count:
            ax.set_title(f"{len(names)} of {count} components")
    handles: list[Artist] = [ax.plot(*curve)[0] for curve in _curves(solution, names)]
    # A dollar sign would start a formula.
    labels = [name.replace("$", r"\$") for name in names]
    ax.set_xlabel("t")
    if len(labels) == 1:
        ax.set_ylabel(labels.pop())
        handles.clear()
    if solution.reliable_until < solution.t_end:
        handles.append(ax.axvspan(solution.reliable_until, solution.t_end, color="0.88", zorder=0))
        labels.append("not verified")
    if handles:
        ax.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    if not solution.ok:
        ax.set_title(f"{solution.status} at t = {solution.t_end:g}")
    return ax
