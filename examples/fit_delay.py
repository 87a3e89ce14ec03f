"""Recovers the growth rate and the delay of a population from noisy counts, with SciPy."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import rfde

Array = NDArray[np.float64]

MODEL = rfde.Model(
    {
        "equations": {"x": "rate*x*(1 - x(t - tau))"},
        "parameters": {"rate": 1, "tau": 1},
        "history": 0.1,
        "interval": [0, 20],
    }
)
TIMES = np.linspace(0, 20, 81)
TRUTH = (1.1, 1.5)
NOISE = 0.03


def predict(parameters: Array) -> Array:
    rate, tau = parameters
    # The fit takes differences of nearby solutions, so these must be far more exact than the data.
    solution = MODEL.solve(set={"rate": rate, "tau": tau}, at=TIMES, rtol=1e-9)
    if not solution.ok:
        raise RuntimeError(solution.message)
    return solution["x"]


def observe(seed: int) -> Array:
    return predict(np.array(TRUTH)) + np.random.default_rng(seed).normal(0, NOISE, TIMES.size)


def fit(counts: Array) -> tuple[float, float]:
    # An oscillation can be matched a period late, so several first guesses are tried.
    fits = [
        least_squares(lambda p: predict(p) - counts, [1, tau], bounds=(0.2, 2), diff_step=1e-5)
        for tau in (0.6, 1.2, 1.8)
    ]
    rate, tau = min(fits, key=lambda result: result.cost).x
    return rate, tau


if __name__ == "__main__":
    rate, tau = fit(observe(seed=1))
    print(f"rate {rate:.3f} (true {TRUTH[0]}), delay {tau:.3f} (true {TRUTH[1]})")
