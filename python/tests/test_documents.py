"""The examples of the manual."""

import re
import runpy
from pathlib import Path

import matplotlib
import pytest

import rfde

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    names = {"__name__": "page"}
    for block in blocks:
        exec(block, names)
    solutions = [value for value in names.values() if isinstance(value, rfde.Solution)]
    assert solutions and all(solution.verified for solution in solutions)


def test_the_fit_recovers_the_delay_and_the_rate():
    example = runpy.run_path(str(ROOT / "examples" / "fit_delay.py"))
    assert example["fit"](example["observe"](seed=3)) == pytest.approx(example["TRUTH"], rel=0.01)


def test_the_package_has_the_version_of_the_project():
    assert f'\nversion = "{rfde.__version__}"\n' in (ROOT / "pyproject.toml").read_text()
