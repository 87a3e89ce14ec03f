"""JSON for the values that Python users have."""

import json
import os
from collections.abc import Mapping
from typing import Any


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise ValueError(f"{value!r} is no number, text, list or dict")


def json_text(value: Any) -> str:
    return json.dumps(value, default=_plain, ensure_ascii=False)
