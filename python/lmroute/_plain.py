"""From the values of NumPy and pandas to plain ones, without importing either."""

from __future__ import annotations

import json
import math
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ._native import Error

_PLAIN = (str, int, float, dict, list, tuple, type(None))
# Longer JSON takes so long to parse that Ctrl-C must get through.
_LONG_JSON = 1_000_000


def _is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def is_series(value: object) -> bool:
    return _is_pandas(value, "Series")


def is_frame(value: object) -> bool:
    return _is_pandas(value, "DataFrame")


def is_blank(value: object) -> bool:
    """Whether it marks a gap in a table: NaN, or pandas' NA."""
    if type(value) not in _PLAIN:
        if value is getattr(sys.modules.get("pandas"), "NA", None):
            return True
        value = plain(value)
    return isinstance(value, float) and math.isnan(value)


def plain(value: Any) -> Any:  # noqa: ANN401
    """The list, dictionary or number that a value of NumPy or pandas stands for. Any other stays as it is.

    A Series is a list if its rows are numbered, and else a dictionary. A DataFrame is a list of its rows. A gap in
    either is `None`.
    """
    if type(value) in _PLAIN:
        return value
    if is_frame(value):
        names = _unique(value.columns, "column")
        rows = value.itertuples(index=False, name=None)
        return [dict(zip(names, map(_cell, row), strict=True)) for row in rows]
    if is_series(value):
        if all(isinstance(label, int) for label in value.index.tolist()):
            return [_cell(item) for item in value]
        return labelled(value)
    if hasattr(value, "tolist") and not isinstance(value, type):
        return value.tolist()
    return value


def _cell(value: object) -> object:
    return None if is_blank(value) else plain(value)


def _unique(labels: Iterable[object], what: str, place: str = "") -> list[str]:
    """A dictionary would keep only the last of two."""
    names: dict[str, None] = {}
    for label in map(str, labels):
        if label in names:
            raise Error(f"{place}the {what} {label!r} stands twice; keep one")
        names[label] = None
    return list(names)


def labelled(series: Any, place: str = "") -> dict[str, Any]:  # noqa: ANN401
    """A Series by its labels, even if they are numbers."""
    return dict(zip(_unique(series.index, "label", place), map(_cell, series), strict=True))


def coupler_rows(frame: Any, argument: str, columns: tuple[str, ...]) -> dict[str, dict[str, Any]]:  # noqa: ANN401
    """For each coupler of a DataFrame, what it has in `columns`. Its name is in the column `coupler`, or the index."""
    found = [column for column in columns if column in frame.columns]
    if not found:
        has = ", ".join(map(repr, frame.columns)) or "none"
        raise Error(
            f"{argument}: name a column {' or '.join(map(repr, columns))}, or give one as a Series; it has {has}"
        )
    _unique(frame.columns, "column", f"{argument}: ")
    names = _unique(frame["coupler"] if "coupler" in frame.columns else frame.index, "coupler", f"{argument}: ")
    return dict(zip(names, plain(frame[found]), strict=True))


def by_coupler(given: Any, argument: str, column: str) -> Any:  # noqa: ANN401
    """A mapping, a Series, or that `column` of a DataFrame as a dictionary, without the couplers that are blank."""
    if is_frame(given):
        cells = {name: row[column] for name, row in coupler_rows(given, argument, (column,)).items()}
    elif is_series(given):
        cells = labelled(given, f"{argument}: ")
    elif isinstance(given, Mapping):
        names = _unique(given, "coupler", f"{argument}: ")
        return {name: cell for name, cell in zip(names, given.values(), strict=True) if not is_blank(cell)}
    else:
        return plain(given)
    return {name: cell for name, cell in cells.items() if cell is not None}


def for_engine(value: Any) -> object:  # noqa: ANN401
    """What the engine reads in place of an object that it does not know."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    # NumPy's long double has no plain counterpart, and gives itself.
    if type(simpler := plain(value)) is not type(value):
        return simpler
    if hasattr(value, "to_dict") and not isinstance(value, type):
        return value.to_dict()
    raise Error(f"found an object of the type {type(value).__name__}; use dictionaries, lists, text and numbers")


def parsed(text: str) -> Any:  # noqa: ANN401
    """What the engine wrote as JSON."""
    # Python looks for signals only while it runs Python, such as this hook.
    return json.loads(text, object_hook=(lambda table: table) if len(text) > _LONG_JSON else None)
