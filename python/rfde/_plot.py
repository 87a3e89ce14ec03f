"""A solution as a Matplotlib figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from rfde._solution import Solution

# Matplotlib has so many colours before it repeats them.
MOST_CURVES = 10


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
    order = solution.t.argsort()
    handles: list[Artist] = [ax.plot(solution.t[order], solution[name][order])[0] for name in names]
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
