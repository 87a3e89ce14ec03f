"""Models and results in other threads and processes."""

import base64
import math
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import rfde

ROOT = Path(__file__).parents[2]
DELAYS = np.linspace(1, 9, 12)


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("name", ["sine", "kicked", "robertson", "neutral-steps", "ring"])
@pytest.mark.parametrize("options", [{}, {"points": 5, "dense": False}])
def test_a_copy_of_a_result_has_the_same_digits(name, options):
    s = copied(rfde.Model(name)).solve(**options)
    twin = copied(copied(s))
    times = np.append(
        np.random.default_rng(15).uniform(s.mesh[0], s.t_end, 200), [*s.mesh, s.t0 - 0.1]
    )
    assert s.verified and repr(twin) == repr(s)
    assert np.array_equal(twin(times), s(times)) and np.array_equal(twin.x, s.x)
    assert np.array_equal(twin.derivative(s.mesh), s.derivative(s.mesh))
    assert [event.t for event in twin.events] == [event.t for event in s.events]


def test_a_solve_without_a_step_and_a_failed_one_can_be_copied():
    assert copied(rfde.solve("sine", until=0)).x.tolist() == [[0]]
    failed = copied(rfde.solve(lambda t, x: x(t + 1), history=2, interval=(0, 1)))
    assert failed.status == "advanced_argument" and failed([-1, 0]).tolist() == [[2], [2]]
    with pytest.raises(ValueError, match="outside the solution"):
        failed(0.5)


def test_a_model_takes_its_data_along(tmp_path):
    for file in (ROOT / "examples" / "models").glob("greenhouse.*"):
        shutil.copy(file, tmp_path)
    model = rfde.Model(tmp_path / "greenhouse.json")
    stored = pickle.dumps(model)
    shutil.rmtree(tmp_path)
    assert np.array_equal(pickle.loads(stored).solve().x, model.solve().x)


def test_only_a_history_that_cannot_be_pickled_is_left_behind():
    solve = partial(rfde.solve, lambda t, x: -x(t - 1), interval=(0, 2))
    assert copied(solve(history=math.cos))(-1)[0] == math.cos(1)
    twin = copied(solve(history=lambda t: 1))
    assert twin(0.5)[0] == pytest.approx(0.5)
    with pytest.raises(ValueError, match="could not be pickled"):
        twin(-1)


def test_pickles_of_the_first_format_open():
    stored = (ROOT / "python" / "tests" / "format-1.pickle.base64").read_text()
    model, s = pickle.loads(base64.b64decode(stored))
    assert s.verified and s.events[0].t == pytest.approx(0.5) and s(-1)[0] == 1
    np.testing.assert_allclose(s(s.t), model.solve(at=s.t).x, atol=1e-5)
    np.testing.assert_allclose(s.outputs["twice"], 2 * s["x"])


def solve_for(model, tau):
    return model.solve(set={"tau": tau}, until=200)


def assert_serial(model, results):
    for tau, s in zip(DELAYS, results, strict=True):
        alone = solve_for(model, tau)
        assert s.verified and np.array_equal(s.x, alone.x) and s(77.7) == alone(77.7)


def test_a_sweep_on_threads():
    model = rfde.Model("mackey-glass")
    with ThreadPoolExecutor(4) as pool:
        assert_serial(model, pool.map(partial(solve_for, model), DELAYS))


def test_a_sweep_on_a_cluster_of_processes():
    from distributed import Client, LocalCluster

    model = rfde.Model("mackey-glass")
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
        ) as cluster,
        Client(cluster) as client,
    ):
        futures = [client.submit(rfde.solve, model, set={"tau": tau}, until=200) for tau in DELAYS]
        assert_serial(model, client.gather(futures))
