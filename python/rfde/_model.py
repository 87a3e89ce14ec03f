"""A model that is read once and solved many times."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, Union

from rfde import _core
from rfde._json import json_text
from rfde._warnings import warn_of

if TYPE_CHECKING:
    from rfde._solution import Solution

ModelLike = Union["Model", Mapping[str, Any], str, os.PathLike[str]]
Parameters = Mapping[str, float | str]

# Of the pickles of models and solutions.
PICKLE_FORMAT = 1


def check_format(state: Mapping[str, Any]) -> None:
    if state["format"] > PICKLE_FORMAT:
        raise ValueError("this was pickled by a later release of rfde")


class Model:
    """A dict with the keys of a model file, the path of such a file, or a reference problem."""

    name: str
    components: list[str]
    interval: tuple[float, float]
    parameters: dict[str, str]
    """The expression of each parameter's default value."""

    def __init__(self, source: ModelLike) -> None:
        if isinstance(source, Model):
            self.__dict__.update(source.__dict__)
        elif isinstance(source, Mapping):
            warn_of(self._adopt(_core.Source.parse(json_text(source), "model")))
        elif isinstance(source, str | os.PathLike):
            warn_of(self._adopt(_core.Source.load(os.fspath(source))))
        else:
            raise ValueError(f"a model is a dict, a path or a name, not {type(source).__name__}")

    def _adopt(self, source: _core.Source) -> list[str]:
        facts = source.describe()
        self._source, self._text, self._label = source, facts["text"], facts["label"]
        self.name, self.components = facts["name"], facts["components"]
        self.interval, self.parameters = facts["interval"], dict(facts["parameters"])
        return list(facts["warnings"])

    def solve(self, **options: Any) -> Solution:
        """The same as `rfde.solve(model, **options)`."""
        import rfde

        return rfde.solve(self, **options)

    def export(
        self,
        form: Literal["model", "c", "python", "latex"] = "model",
        *,
        set: Parameters | None = None,
        until: float | str | None = None,
    ) -> str:
        """What `rfde export` writes."""
        return self._source.export(form, {"set": set, "until": until})

    def __repr__(self) -> str:
        parameters = "".join(f", {name} = {value}" for name, value in self.parameters.items())
        where = "[{:g}, {:g}]".format(*self.interval)
        return f"<rfde.Model {self.name!r}: {names_text(self.components)} on {where}{parameters}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"format": PICKLE_FORMAT, "text": self._text, "label": self._label}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format(state)
        text, label = state["text"], state["label"]
        self._adopt(_core.Source.parse(text, label) if text else _core.Source.load(label))


def names_text(names: list[str]) -> str:
    most_shown = 6
    return ", ".join(names) if len(names) <= most_shown else f"{len(names)} components"
