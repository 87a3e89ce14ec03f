"""bench_python.py OUT.json PEERS.json JITCDDE.json: times the package on the ordinary models.

The two inputs give the tolerances at which rfde and JiTCDDE reach the error. All three files have
the format of Google Benchmark. PYTHONPATH must hold the package and examples/solvers.
"""

import json
import os
import sys
import time
import timeit
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jitcdde_adapter

import rfde

MODELS = Path(__file__).resolve().parents[1] / "models"
ERROR = "1e-6"
REPEATS = 500

Case = dict[str, Any]


def calibrated(file: Path, solver: str) -> dict[str, Case]:
    # Google Benchmark writes 0/0 as NaN, which Python reads.
    cases = json.loads(file.read_text())["benchmarks"]
    return {
        case["run_name"].split("/")[0]: case
        for case in cases
        if case["run_name"].endswith(f"/{solver}/{ERROR}")
        and case["run_type"] == "iteration"
        and "setting" in case
    }


def timings(problem: str, ours: Case, theirs: Case | None) -> Iterator[tuple[str, float]]:
    options = {
        "rtol": ours["setting"],
        "atol": ours["setting"] * ours["absolute_share"],
        "verify": False,
    }
    start = time.perf_counter()
    model = rfde.Model(MODELS / f"{problem}.json")
    if not model.solve(**options).ok:
        raise RuntimeError(f"{problem} was not solved")
    yield "python-first", time.perf_counter() - start
    yield "python", min(timeit.repeat(lambda: model.solve(**options), number=1, repeat=REPEATS))
    if theirs is not None:
        compiled = jitcdde_adapter.Problem(model.export())
        yield "jitcdde-first", compiled.compile_seconds + theirs["real_time"] * 1e-6


def main(out: Path, peers: Path, jitcdde: Path) -> None:
    # JiTCDDE compiles with setuptools, which would take up the pyproject.toml of the checkout.
    os.chdir(out.parent)
    warnings.simplefilter("ignore")
    theirs = calibrated(jitcdde, "jitcdde")
    cases = [
        {
            "run_name": f"{problem}/{name}/{ERROR}",
            "run_type": "iteration",
            "real_time": 1e6 * seconds,
        }
        for problem, ours in calibrated(peers, "model").items()
        if (MODELS / f"{problem}.json").exists()
        for name, seconds in timings(problem, ours, theirs.get(problem))
    ]
    out.write_text(json.dumps({"benchmarks": cases}))


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
