"""Python functions as right-hand sides."""

import gc
import math
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import rfde

TIMES = np.linspace(0, 6, 25)


def solve(f, history=math.sin, **options):
    return rfde.solve(f, history=history, interval=(0, 6), **{"rtol": 1e-9, **options})


@pytest.mark.parametrize(
    "f",
    [
        lambda t, x: -x(t - math.pi / 2),
        lambda t, x: [math.cos(t) + math.sin(t) - x.now(0)],
        lambda t, x: math.cos(t) + math.sin(t / 2) - x(t / 2, 0),
        lambda t, x: -x.integral(t - math.pi, t) / 2,
        lambda t, x: 2 * x.integral(t - math.pi, t, lambda s: math.sin(s - t) * x(s)) / math.pi,
        lambda t, x: math.cos(t) + x.maximum(t - 7, t) - 1,
        lambda t, x: np.array(math.cos(t) / 2 - x.derivative(t - math.pi) / 2),
    ],
)
def test_each_read_of_the_cpp_api(f):
    s = solve(f, history_derivative=math.cos)
    assert s.verified
    np.testing.assert_allclose(s(TIMES)[:, 0], np.sin(TIMES), atol=2e-9)
    assert s(-2)[0] == math.sin(-2)


def test_states_are_arrays_that_may_be_kept():
    kept = []

    def f(t, x):
        kept.append((t, x(t - math.pi / 2)))
        assert len(x) == 2 and x.now().shape == x.integral(t, t).shape == (2,)
        return -kept[-1][1]

    s = solve(f, lambda t: np.array([math.sin(t), math.cos(t)]), delays=[math.pi / 2])
    np.testing.assert_allclose(s(TIMES), np.c_[np.sin(TIMES), np.cos(TIMES)], atol=2e-9)
    assert s.components == ["x[0]", "x[1]"] and s.evaluations == len(kept)
    assert kept[0][1] == pytest.approx([-1, 0])


def test_fixed_steps_keep_their_order_without_being_told_the_delay():
    def error(steps):
        s = solve(lambda t, x: -x(t - 0.7), 1, method="maset4", steps=steps, rtol=None)
        return abs(s(6) - solve(lambda t, x: -x(t - 0.7), 1, rtol=1e-12)(6))[0]

    assert error(60) > 12 * error(120) > 0


def test_a_stiff_function_gets_implicit_steps():
    s = solve(lambda t, x: math.cos(t) - 1e7 * (x.now() - math.sin(t)), sparsity=[(0, 0)])
    assert s.verified and s.jacobians > 0 and s.evaluations < 5000


def test_events_locate_reset_and_stop():
    s = solve(
        lambda t, x: [x.now(1), -2],
        [1, 0],
        events=[
            rfde.Event(
                lambda t, x: x.now(0),
                direction="down",
                set=lambda t, x: x.now() * [1, -0.5],
                name="impact",
            ),
            {"at": 2.25, "stop": True},
            lambda t, x: t - 0.5,
        ],
    )
    assert [event.name for event in s.events] == ["event 3", "impact", "impact", "event 2"]
    assert [event.t for event in s.events] == pytest.approx([0.5, 1, 2, 2.25])
    assert s.events[1].x_after == pytest.approx([0, 1], abs=1e-9) and s.events[0].x_after is None
    assert s.ok and s.t[-1] == 2.25


class Mine(Exception):
    pass


def fail(*arguments):
    raise Mine("my words")


@pytest.mark.parametrize(
    "options",
    [
        {"f": lambda t, x: fail() if t > 3 else 0},
        {"f": lambda t, x: x.integral(t - 1, t, fail)},
        {"f": lambda t, x: x(t - 1), "history": lambda t: fail() if t < 0 else 1},
        {"f": lambda t, x: 0, "events": [fail]},
        {"f": lambda t, x: 0, "events": [rfde.Event(every=1, set=fail)]},
    ],
)
def test_an_exception_passes_through(options):
    with pytest.raises(Mine, match="my words"):
        solve(**options)


def test_x_is_good_for_its_own_call_alone():
    kept = []
    assert solve(lambda t, x: kept.append(x) or 0).ok
    for use in (lambda x: x(0), lambda x: x.now(), len, lambda x: x.integral(0, 1)):
        with pytest.raises(RuntimeError, match="after the function"):
            use(kept[0])
    with pytest.raises(RuntimeError, match="after the function"):
        solve(lambda t, x: kept.append(x) or kept[-2](t))
    with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match="another thread"):
        solve(lambda t, x: pool.submit(x, t).result())
    with pytest.raises(TypeError):
        rfde.Past()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"f": lambda t, x: None}, "f returned 'None'"),
        ({"f": lambda t, x: "1"}, "not a real number"),
        ({"f": lambda t, x: np.array([1j], dtype=np.complex64)}, "not a real number"),
        ({"f": lambda t, x: [1, 2]}, "f returned 2"),
        ({"f": lambda t, x: x(t, 1)}, "component"),
        ({"f": lambda t, x: x.derivative(t - 1)}, "history_derivative"),
        ({"f": lambda t, x: 0, "history": []}, "dimension"),
        ({"f": lambda t, x: 0, "history": None}, "needs history"),
        ({"f": lambda t, x: 0, "delays": [-1]}, "delays"),
        ({"f": lambda t, x: 0, "events": [rfde.Event()]}, "exactly one"),
        ({"f": lambda t, x: 0, "events": [rfde.Event(at=1, direction="left")]}, "left"),
    ],
)
def test_misuse_names_its_cause(options, words):
    with pytest.raises(ValueError, match=words):
        solve(**options)


def test_a_read_of_the_future_is_a_status():
    assert solve(lambda t, x: x(t + 1)).status == "advanced_argument"


def test_a_result_does_not_keep_f_alive():
    def f(t, x):
        return -x(t - 1)

    watched = weakref.ref(f)
    s = solve(f, 1)
    del f
    gc.collect()
    assert watched() is None and s(1)[0] == pytest.approx(0, abs=1e-9)
