"""The harness."""

import json
import os
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pytest

import rfde

ROOT = Path(__file__).parents[2]


def command(*words):
    return subprocess.run([os.environ["RFDE"], *map(str, words)], capture_output=True, text=True)


def timeless(value):
    if isinstance(value, dict):
        return {
            key: timeless(item)
            for key, item in value.items()
            if key not in ("seconds", "provenance")
        }
    return [timeless(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        (
            {"method": ["tsglm5", "maset4"], "problem": "sine"},
            "order --method tsglm5,maset4 --problem sine",
        ),
        (
            {"method": "tsglm5", "z_values": np.array([-0.1, -0.2])},
            "stiff --method tsglm5 --z-values=-0.1,-0.2",
        ),
        (
            {"method": "tsglm5", "until": 50, "steps": range(500, 600, 50)},
            "longrun --method tsglm5 --until 50 --steps 500,550",
        ),
        (
            {"problem": "sine", "tolerances": [1e-4, 1e-7], "verify": True},
            "work --problem sine --tolerances 1e-4,1e-7 --verify",
        ),
        ({"method": "maset3"}, "analyze maset3"),
        ({"problem": "mackey-glass", "vary": "tau=4:8:3"}, "sweep mackey-glass --vary tau=4:8:3"),
    ],
)
def test_a_report_has_the_fields_of_the_command(keywords, words):
    report = getattr(rfde, words.split()[0])(**keywords)
    assert timeless(report) == timeless(json.loads(command(*words.split(), "--json").stdout))
    assert "<table>" in report._repr_html_() and len(report.csv().splitlines()) > 1
    assert pickle.loads(pickle.dumps(report)) == report


def test_a_model_is_studied_and_its_files_are_written(tmp_path):
    model = {
        "name": "<b>mine</b>",
        "equations": {"x": "-a*x(t - 1)"},
        "parameters": {"a": 2},
        "history": 1,
        "interval": [0, 9],
    }
    report = rfde.order(method="maset4", problem=model, set={"a": 1}, out=tmp_path)
    assert report["series"][0]["observed_order"]["uniform"] == pytest.approx(4, abs=0.2)
    assert "<b>" not in report._repr_html_() and "maset4" in repr(report)
    rfde.analyze("maset2").write(tmp_path)
    written = {file.name for file in tmp_path.iterdir()}
    assert {"order.json", "order.csv", "order.tex", "analyze.json", "index.html"} <= written
    assert any(name.endswith(".pdf") for name in written)
    assert command("check", tmp_path).returncode == 0


def euler(request):
    """For the problem sine."""
    mesh = np.array(request["mesh"])
    x = np.zeros(len(mesh))
    for k in range(len(mesh) - 1):
        s = mesh[k] - np.pi / 2
        x[k + 1] = x[k] - (mesh[k + 1] - mesh[k]) * (np.sin(s) if s < 0 else np.interp(s, mesh, x))
    return {"x": np.interp(request["t"], mesh, x)[:, None], "evaluations": len(mesh) - 1}


euler.order = 1


def test_a_function_is_the_solver_under_study(tmp_path):
    report = rfde.order(
        solver=euler, method="maset2", problem="sine", steps=[400, 800, 1600, 3200], out=tmp_path
    )
    (series,) = (series for series in report["series"] if series["method"] == "euler")
    assert (
        series["observed_order"]["uniform"] == pytest.approx(1, abs=0.15)
        and series["claimed_order"] == 1
    )
    assert "is a Python function" in command("check", tmp_path / "order.json").stderr
    assert command("report", tmp_path).returncode == 0


def test_a_solver_file_is_studied_too():
    report = rfde.order(
        solver=ROOT / "examples/solvers/heun.json", problem="sine", steps=[100, 200, 400, 800]
    )
    assert report["series"][0]["observed_order"]["uniform"] == pytest.approx(2, abs=0.15)


@pytest.mark.filterwarnings("ignore::rfde.RfdeWarning")
def test_a_solver_that_fails_gives_failed_runs():
    report = rfde.order(
        solver=[lambda request: 1 / 0, lambda request: [[1]]], problem="sine", steps=[10, 20]
    )
    crashed, misshapen = (series["runs"][0] for series in report["series"])
    assert crashed["status"] == "crashed" and "ZeroDivisionError" in crashed["message"]
    assert misshapen["status"] == "bad_reply"


def test_bad_input_is_refused_before_the_work(tmp_path):
    with pytest.raises(ValueError, match="did you mean 'method'"):
        rfde.order(metod="tsglm5", problem="sine")
    with pytest.raises(ValueError) as raised:
        rfde.order(problem="sinus")
    assert f"rfde: error: {raised.value}\n" == command("order", "--problem", "sinus").stderr
    (tmp_path / "file").touch()
    with pytest.raises(OSError, match="file"):
        rfde.order(problem="sine", out=tmp_path / "file" / "below")
