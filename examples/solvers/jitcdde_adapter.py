"""JiTCDDE as an outside solver for rfde.

JiTCDDE needs f as a symbolic expression, which the model's Python form gives when it is called on
symbols. A model with a branch or a window has no such expression, and is answered `unsupported`.
"""

import contextlib
import functools
import json
import math
import os
import subprocess
import sys
import time
import warnings
from types import SimpleNamespace
from typing import Any

import jitcdde
import numpy as np
import symengine

# The least processor time counts, of so many solves or of as many as fit into so many seconds.
MOST_REPEATS = 5
REPEAT_SECONDS = 0.2
# JiTCDDE holds the history as a cubic spline, which it refines up to this many anchors.
FIRST_ANCHORS = 10
MOST_ANCHORS = 2000
# The times at which f is asked how far back it reads.
PROBES = 200
# JiTCDDE spreads the jump at t0 over a width; this share of the history changes no digit of note.
JUMP_SHARE = 1e-10
# Its own limits are absolute, and suit an interval of some hundred units.
FIRST_STEP_SHARE = 1e-3
LEAST_STEP_SHARE = 1e-14


def power(base: Any, exponent: Any) -> Any:
    whole = isinstance(exponent, float) and exponent.is_integer()
    return base ** (int(exponent) if whole else exponent)


def symbolic_math() -> SimpleNamespace:
    """Stands in for the module `math`."""
    names = (name for name in dir(math) if callable(getattr(symengine, name, None)))
    functions = {name: getattr(symengine, name) for name in names if not name.startswith("_")}
    return SimpleNamespace(**{**functions, "pi": math.pi, "e": math.e, "pow": power})


class Problem:
    """A model, compiled once for all tolerances."""

    def __init__(self, model: str) -> None:
        export = [os.environ.get("RFDE", "rfde"), "export", "/dev/stdin", "--as", "python"]
        code = subprocess.check_output(export, input=model, text=True)
        self.form: dict[str, Any] = {}
        exec(code, self.form)
        if self.form["is_neutral"] or self.form["event_count"]:
            raise NotImplementedError("this adapter takes neither neutral terms nor events")
        self.t0: float = self.form["t0"]
        self.length: float = self.form["t_end"] - self.t0
        self.reach = self.t0 - self.earliest_read()
        rates = self.symbolic_f(code)
        begin = time.perf_counter()
        self.dde = jitcdde.jitcdde(rates, max_delay=self.reach + self.length, verbose=False)
        self.dde.compile_C(simplify=False)
        self.compile_seconds = time.perf_counter() - begin

    def symbolic_f(self, code: str) -> list[Any]:
        form: dict[str, Any] = {}
        exec(code, form)
        form["math"] = symbolic_math()
        now = [jitcdde.y(i) for i in range(form["dimension"])]
        try:
            rates = form["f"](jitcdde.t, now, lambda s, i: jitcdde.y(i, s))
        except (TypeError, AttributeError, RuntimeError) as error:
            raise NotImplementedError(f"f has no symbolic form: {error}") from error
        return [symengine.sympify(rate) for rate in rates]

    def earliest_read(self) -> float:
        """With the state frozen at its initial value, and always some way before t0."""
        initial = self.form["initial"]()
        times = [self.t0 - self.length / PROBES]

        def past(s: float, i: int) -> float:
            times.append(s)
            return float(self.form["history"](s)[i] if s < self.t0 else initial[i])

        for t in np.linspace(self.t0, self.t0 + self.length, PROBES):
            self.form["f"](float(t), initial, past)
        return min(times)

    def start(self, anchors: list[Any], rtol: float, atol: float) -> None:
        self.dde.purge_past()
        self.dde.add_past_points(anchors)
        self.dde.set_integration_parameters(
            rtol=rtol,
            atol=atol,
            pws_rtol=rtol,
            pws_atol=atol,
            first_step=FIRST_STEP_SHARE * self.length,
            min_step=LEAST_STEP_SHARE * self.length,
            max_step=self.length,
        )
        jump = np.subtract(self.form["initial"](), self.form["history"](self.t0))
        self.dde.jump(jump, self.t0, JUMP_SHARE * self.reach, forward=False)

    def solve(self, times: list[float], rtol: float, atol: float) -> dict[str, Any]:
        self.dde.purge_past()
        self.dde.past_from_function(
            self.form["history"],
            np.linspace(self.t0 - self.reach, self.t0, FIRST_ANCHORS),
            max_anchors=MOST_ANCHORS,
            tol=math.ceil(-math.log10(rtol)),
        )
        anchors = list(self.dde.past)
        seconds: list[float] = []
        while len(seconds) < MOST_REPEATS and sum(seconds) < REPEAT_SECONDS:
            self.start(anchors, rtol, atol)
            begin = time.process_time()
            rows = [self.dde.integrate(t) for t in times]
            seconds.append(time.process_time() - begin)
        return {"status": "success", "x": np.array(rows).tolist(), "seconds": min(seconds)}


problem_of = functools.cache(Problem)


def answer(request: dict[str, Any]) -> dict[str, Any]:
    if "rtol" not in request:
        return {"status": "unsupported", "message": "JiTCDDE takes tolerances only; use rfde work"}
    try:
        problem = problem_of(json.dumps(request["model"]))
        return problem.solve(request["t"], request["rtol"], request["atol"])
    except NotImplementedError as error:
        return {"status": "unsupported", "message": str(error)}
    except (jitcdde.UnsuccessfulIntegration, ArithmeticError, ValueError) as error:
        return {"status": "failed", "message": str(error)}


def main() -> None:
    # JiTCDDE warns of every output time that lies inside a step it has already taken.
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        with contextlib.redirect_stdout(sys.stderr):
            reply = answer(json.loads(line))
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
