"""An outside solver in 30 lines: Heun's method on the given mesh, with a linear past."""

import bisect
import json
import os
import subprocess
import sys
from typing import Any

for line in sys.stdin:
    request, model = json.loads(line), dict[str, Any]()
    export = [os.environ["RFDE"], "export", "/dev/stdin", "--as", "python"]
    exec(subprocess.check_output(export, input=json.dumps(request["model"]), text=True), model)
    assert not (model["is_neutral"] or model["event_count"]), "no neutral terms and no events"
    mesh, xs = request["mesh"], [model["initial"]()]

    def past(s: float, i: int, m: Any = model, ts: Any = mesh, xs: Any = xs) -> float:
        if s < ts[0] or len(xs) == 1:
            return float(m["history"](s)[i] if s < ts[0] else xs[0][i])
        k = min(bisect.bisect(ts, s), len(xs) - 1)
        return float(xs[k][i] + (xs[k][i] - xs[k - 1][i]) * (s - ts[k]) / (ts[k] - ts[k - 1]))

    for a, b in zip(mesh, mesh[1:], strict=False):
        x, h, inside = xs[-1], b - a, 1e-9 * (b - a)  # f may jump at either end of the step.
        k1 = model["f"](a + inside, x, past)
        xs.append([u + h * k for u, k in zip(x, k1, strict=True)])
        k2 = model["f"](b - inside, xs[-1], past)
        xs[-1] = [u + h * (p + q) / 2 for u, p, q in zip(x, k1, k2, strict=True)]
    rows = [[past(t, i) for i in range(model["dimension"])] for t in request["t"]]
    print(json.dumps({"status": "success", "x": rows, "evaluations": 2 * len(xs) - 2}), flush=True)
