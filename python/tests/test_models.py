"""Solving models, and what comes back."""

import json
import math
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import rfde

EXAMPLES = Path(__file__).parents[2] / "examples" / "models"
DECAY = {
    "equations": {"x": "-x(t - tau)"},
    "parameters": {"tau": 1},
    "history": 1,
    "interval": [0, 10],
}


def decay(t, tau=1):
    return sum((-(t - (n - 1) * tau)) ** n / math.factorial(n) for n in range(int(t / tau) + 2))


def command(*words):
    return subprocess.run([os.environ["RFDE"], *map(str, words)], capture_output=True, text=True)


def test_a_dict_is_solved_and_verified():
    s = rfde.solve(DECAY, rtol=1e-9, set={"tau": np.float64(1.2)})
    assert (s.status, s.ok, s.verified, s.reliable_until) == ("success", True, True, 10)
    assert s.t.shape == (1001,) and s.x.shape == (1001, 1) and s.components == ["x"]
    np.testing.assert_allclose(s["x"], [decay(t, 1.2) for t in s.t], atol=2e-9)
    assert s(2.5).shape == (1,) and s([[1, 2, 3]]).shape == (1, 3, 1) and s([]).shape == (0, 1)
    assert s.derivative(5) == pytest.approx(-s(3.8), abs=1e-7)
    assert s([-1, 0.5])[:, 0] == pytest.approx([1, 0.5])
    assert s.breaking_points[0] == (1.2, 2) and s.mesh[-1] == 10
    assert "success, verified" in repr(s)


def test_one_model_serves_many_parameters():
    model = rfde.Model(DECAY)
    assert (model.parameters, model.interval) == ({"tau": "1"}, (0, 10))
    for tau in (0.5, 1, 1, "3/2", 0.5):
        assert model.solve(set={"tau": tau}, rtol=1e-9)(4)[0] == pytest.approx(
            decay(4, 1.5 if tau == "3/2" else tau), abs=2e-9
        )
    assert model.solve(until=2).t[-1] == 2
    assert json.loads(model.export(set={"tau": 2}))["equations"] == DECAY["equations"]


@pytest.mark.parametrize("source", ["sine", *sorted(EXAMPLES.glob("*.json"))], ids=str)
@pytest.mark.filterwarnings("ignore::rfde.RfdeWarning")
def test_the_numbers_are_those_of_the_command(source):
    report = json.loads(command("solve", source, "--json", "--points", 7, "--no-verify").stdout)
    s = rfde.solve(source, points=7, verify=False, dense=False)
    assert [*s.components, *s.outputs] == report["components"]
    assert s.t.tolist() == report["t"] and s.evaluations == report["evaluations"]
    assert np.column_stack([s.x, *s.outputs.values()]).tolist() == report["x"]
    assert [event["t"] for event in s.events] == [event["t"] for event in report.get("events", [])]


def test_output_times_keep_their_order_and_the_past_can_be_dropped():
    at = [700, 3, 1000]
    whole = rfde.solve("sine", until=1000, at=at, rtol=1e-9)
    slim = rfde.solve("sine", until=1000, at=at, rtol=1e-9, dense=False)
    for s in (whole, slim):
        assert s.t.tolist() == at
        np.testing.assert_allclose(s.x[:, 0], np.sin(at), atol=2e-9)
    assert whole(500)[0] == pytest.approx(math.sin(500), abs=2e-9)
    with pytest.raises(ValueError, match="outside the solution"):
        slim(500)


def test_fixed_steps_take_a_named_method():
    s = rfde.solve("sine", method="tsglm5", steps=400)
    assert s.steps == 400 and not s.verified
    assert s(20)[0] == pytest.approx(math.sin(20), abs=1e-6)


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"rtol": -1}, ["--rtol=-1"]),
        ({"rtol": [1e-3, 1e-4]}, ["--rtol=1e-3,1e-4"]),
        ({"method": "tsglm9"}, ["--method=tsglm9"]),
        ({"set": {"taux": 2}}, ["--set=taux=2"]),
        ({"steps": 10, "rtol": 1e-3}, ["--steps=10", "--rtol=1e-3"]),
        ({"steps": 2.5}, ["--steps=2.5"]),
        ({"at": [1e9]}, ["--at=1000000000"]),
        ({"at": [1], "points": 3}, ["--at=1", "--points=3"]),
    ],
)
def test_bad_options_get_the_message_of_the_command(options, flags):
    with pytest.raises(ValueError) as raised:
        rfde.solve("mackey-glass", **options)
    assert f"rfde: error: {raised.value}\n" == command("solve", "mackey-glass", *flags).stderr


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ({**DECAY, "equations": {"x": "-y(t - 1)"}}, {}, "equations.x"),
        ({**DECAY, "history": {1, 2}}, {}, "is no number"),
        ("no-such-model.json", {}, "no-such-model"),
        (7, {}, "not int"),
        (DECAY, {"history": 1}, "history is for a function"),
        (DECAY, {"at": []}, "empty"),
        (DECAY, {"at": [math.nan]}, "outside the interval"),
        (DECAY, {"rtol": 1j}, "not a real number"),
        (DECAY, {"set": ["tau"]}, "takes a dict"),
    ],
)
def test_other_bad_input_names_its_cause(model, options, words):
    with pytest.raises(ValueError, match=words):
        rfde.solve(model, **options)


def test_a_numerical_failure_is_a_status_with_the_solution_so_far():
    s = rfde.solve({"equations": {"x": "x^2"}, "history": 1, "interval": [0, 2]})
    assert s.status == "blow_up" and not s.ok and "blow_up" in repr(s)
    assert s.t[-1] == s.t_end == pytest.approx(1, abs=1e-5) and len(s.x) == len(s.t)
    assert s(0.5)[0] == pytest.approx(2, rel=1e-5)
    with pytest.raises(ValueError, match="outside the solution"):
        s(1.5)


def test_a_warning_points_at_the_callers_line():
    chaos = {
        "equations": {"x": "2*x(t - 2)/(1 + abs(x(t - 2))^9.65) - x"},
        "history": 0.5,
        "interval": [0, 2000],
    }
    with pytest.warns(rfde.RfdeWarning, match="not verified") as caught:
        s = rfde.Model(chaos).solve()
    assert caught[0].filename == __file__
    assert s.ok and not s.verified and "reliable only until" in repr(s)


def test_other_threads_run_during_a_solve():
    solved = threading.Event()
    model = rfde.Model("sine")

    def solve():
        model.solve(until=5e5, at=[5e5], dense=False, verify=False)
        solved.set()

    # With so long an interval, this thread gets the lock only if the other gives it up.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        thread = threading.Thread(target=solve)
        thread.start()
        was_running = not solved.is_set()
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert was_running and solved.is_set()


@pytest.mark.parametrize(
    "call",
    [
        "rfde.solve('ring', until=1e8, at=[1e8], dense=False)",
        "rfde.solve(lambda t, x: -x(t - 1.57), history=1, interval=(0, 1e8))",
        "rfde.order(method='all', problem=rfde.problems()[:8], precision='quad')",
    ],
)
def test_ctrl_c_interrupts(call):
    script = f"""
import os, signal, threading, rfde
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
{call}"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == -signal.SIGINT and done.stderr.endswith("KeyboardInterrupt\n")


def test_a_plot_shows_the_components_by_their_names():
    from matplotlib.figure import Figure

    s = rfde.solve(
        lambda t, x: -x(t - 1), history=[1, 2], interval=(0, 3), components=["_a", "$^$"]
    )
    figure = Figure()
    ax = s.plot(ax=figure.subplots())
    figure.draw_without_rendering()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_a", r"\$^\$"]
    times, values = ax.lines[1].get_data()
    assert (times[0], times[-1]) == (0, 3) and np.array_equal(values, s(times)[:, 1])
