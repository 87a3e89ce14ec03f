"""The harness. Each function takes the flags of its command as keywords."""

import json
import os
import shutil
import sysconfig
import time
from collections.abc import Callable, Mapping
from typing import Any

from rfde import _core
from rfde._json import json_text
from rfde._model import Model
from rfde._warnings import warn_of

Path = str | os.PathLike[str]


class Report(dict[str, Any]):
    """The fields of a JSON report. It prints as the command's tables."""

    def __repr__(self) -> str:
        return _core.report_text(json_text(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        return _core.report_html(json_text(self))

    def csv(self) -> str:
        """Its data as CSV."""
        return _core.report_csv(json_text(self))

    def write(self, folder: Path) -> None:
        """Adds the report, its tables and its figures to a folder, as `--out` does."""
        stem = self["provenance"]["request"]["study"]
        warn_of(_core.write_report(json_text(self), os.fspath(folder), stem))


class _FunctionSolver:
    """Speaks the protocol of outside solvers for a Python function."""

    def __init__(self, function: Callable[[dict[str, Any]], Any]) -> None:
        self.function = function
        self.name = getattr(function, "__name__", type(function).__name__).strip("<>")
        claim = {"order": function.order} if hasattr(function, "order") else {}
        self.description = json_text({"function": self.name, **claim})

    def __call__(self, request: str) -> str:
        try:
            fields = json.loads(request)
            start = time.thread_time()
            reply = self.function(fields)
            seconds = time.thread_time() - start
            reply = reply if isinstance(reply, Mapping) else {"x": reply}
            return json_text({"status": "success", "seconds": seconds, **reply})
        except Exception as error:
            message = f"{type(error).__name__}: {error}"
            return json_text({"status": "crashed", "message": message})


def _each(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _solver(given: Any) -> Any:
    if callable(given):
        return _FunctionSolver(given)
    # A solver's program may ask this command to export its model.
    if command := shutil.which("rfde", path=sysconfig.get_path("scripts")):
        os.environ.setdefault("RFDE", command)
    return given


def _problem(given: Any) -> Any:
    return Model(given)._source if isinstance(given, Model | Mapping) else given


def _run(kind: str, out: Path | None, keywords: dict[str, Any]) -> Report:
    for key, convert in (("problem", _problem), ("solver", _solver)):
        if keywords.get(key) is not None:
            keywords[key] = [convert(value) for value in _each(keywords[key])]
    if out is not None:
        _core.prepare_folder(os.fspath(out), kind)
    text, failures = _core.study(kind, keywords)
    report = Report(json.loads(text))
    warn_of([*report.get("warnings", []), *failures])
    if out is not None:
        report.write(out)
    return report


def order(*, out: Path | None = None, **keywords: Any) -> Report:
    """Measures the order of convergence, as in `order(method="tsglm5", problem="sine")`."""
    return _run("order", out, keywords)


def stiff(*, out: Path | None = None, **keywords: Any) -> Report:
    """Measures the order when the stiffness grows as the step shrinks."""
    return _run("stiff", out, keywords)


def longrun(*, out: Path | None = None, **keywords: Any) -> Report:
    """Measures how the error grows with time."""
    return _run("longrun", out, keywords)


def work(*, out: Path | None = None, **keywords: Any) -> Report:
    """Measures evaluations and time against the error."""
    return _run("work", out, keywords)


def analyze(method: Any, *, out: Path | None = None, **keywords: Any) -> Report:
    """Proves the orders of one or several methods, and finds their stability regions."""
    return _run("analyze", out, {"method": method, **keywords})


def sweep(problem: Any, *, vary: str, out: Path | None = None, **keywords: Any) -> Report:
    """Finds the extrema for many values of a parameter, as with `vary="tau=2:30:200"`."""
    return _run("sweep", out, {"problem": problem, "vary": vary, **keywords})
