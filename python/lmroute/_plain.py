"""Converts NumPy and pandas values to plain Python values, without importing either library."""

from __future__ import annotations

import json
import math
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ._native import Error

_PLAIN = (str, int, float, dict, list, tuple, type(None))
# JSON with more characters than this takes so long to parse that Ctrl-C must be able to interrupt it.
_LONG_JSON = 1_000_000


def _is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def is_series(value: object) -> bool:
    return _is_pandas(value, "Series")


def is_frame(value: object) -> bool:
    return _is_pandas(value, "DataFrame")


def is_blank(value: object) -> bool:
    """Whether `value` marks a gap in a table: NaN, or pandas' NA."""
    if type(value) not in _PLAIN:
        if value is getattr(sys.modules.get("pandas"), "NA", None):
            return True
        value = plain(value)
    return isinstance(value, float) and math.isnan(value)


def plain(value: Any) -> Any:  # noqa: ANN401
    """The list, dictionary or number that a NumPy or pandas value stands for. Other values are returned as they are.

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
    """The `labels` as strings. A repeated label is an error, since a dictionary would silently drop one."""
    names: dict[str, None] = {}
    for label in map(str, labels):
        if label in names:
            raise Error(f"{place}the {what} {label!r} stands twice; keep one")
        names[label] = None
    return list(names)


def labelled(series: Any, place: str = "") -> dict[str, Any]:  # noqa: ANN401
    """A Series as a dictionary keyed by its labels, even if the labels are numbers."""
    return dict(zip(_unique(series.index, "label", place), map(_cell, series), strict=True))


def coupler_rows(frame: Any, argument: str, columns: tuple[str, ...]) -> dict[str, dict[str, Any]]:  # noqa: ANN401
    """The values in `columns` for each coupler of a DataFrame.

    The couplers' names are taken from the column `coupler`, or from the index if there is no such column.
    """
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
    """A dictionary from couplers to values, made from a mapping, a Series, or one `column` of a DataFrame.

    Couplers with a blank value are left out.
    """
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
    """Converts an object of a type that the engine does not know into one that it can read."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    # The type must change: NumPy's long double has no plain counterpart, so `plain` returns it unchanged.
    if type(simpler := plain(value)) is not type(value):
        return simpler
    if hasattr(value, "to_dict") and not isinstance(value, type):
        return value.to_dict()
    raise Error(f"found an object of the type {type(value).__name__}; use dictionaries, lists, text and numbers")


def parsed(text: str) -> Any:  # noqa: ANN401
    """Parses JSON that the engine wrote."""
    # Python checks for Ctrl-C only while it runs Python code, so a long text gets a hook that does nothing.
    return json.loads(text, object_hook=(lambda table: table) if len(text) > _LONG_JSON else None)
