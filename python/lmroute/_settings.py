"""Converts the settings of a chip, in any of the accepted forms, to what the engine reads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

from ._chip import FilePath
from ._native import Error
from ._plain import by_coupler, coupler_rows, is_frame, plain
from ._solution import Setting, Solution

Settings: TypeAlias = Solution | Mapping[str, Setting | str | float] | Mapping[str, Any] | FilePath

_HEATER_COLUMNS = ["heater0_rad", "heater1_rad"]
_PHASE_COLUMNS = ["arc", "phase_rad"]


def chip_state(settings: Settings | None, argument: str) -> object:
    """Converts `settings` to a value that the engine can read as a chip's state."""
    if isinstance(settings, Solution):
        return settings._answer
    if is_frame(settings):
        return _state_of_frame(settings, argument)
    state = by_coupler(settings, argument, "ratio")
    if isinstance(state, dict):
        return {name: it.ratio if isinstance(it, Setting) else it for name, it in state.items()}
    return state


def _state_of_frame(frame: Any, argument: str) -> dict[str, Any]:  # noqa: ANN401
    """Converts a DataFrame with the columns that `write_settings` writes to a chip's state."""
    if "problem" in frame.columns:
        # A spreadsheet's merged cells leave the name in their first row only, so a gap does not count as a name.
        problems = [name for name in frame["problem"].dropna().unique().tolist() if name != ""]
        if len(problems) > 1:
            found = f"it has the settings of {len(problems)} problems, such as {problems[0]!r} and {problems[1]!r}"
            raise Error(f"{argument}: {found}; keep the rows of one")
        frame = frame.drop(columns="problem")
    phases = None
    if any(column in frame.columns for column in _PHASE_COLUMNS):
        pairs = _pairs(frame, _PHASE_COLUMNS, argument)
        phases = [{"arc": arc, "phase": phase} for arc, phase in filter(None, pairs)]
        # A table with more shifters than couplers repeats its last coupler, so duplicate rows are dropped below.
        named = frame if "coupler" in frame.columns else frame.assign(coupler=frame.index)
        # A row may hold only a shifter, and no coupler.
        of_a_coupler = [column for column in ["coupler", "state", "ratio", *_HEATER_COLUMNS] if column in named.columns]
        frame = named.drop(columns=_PHASE_COLUMNS).dropna(subset=of_a_coupler, how="all").drop_duplicates()
    if "coupler" in frame.columns and len(unnamed := frame.index[frame["coupler"].isna()]):
        raise Error(f"{argument}: row {unnamed[0]} names no coupler; add one, or remove the row")
    rows = coupler_rows(frame, argument, ("state", "ratio")).items()
    heaters = _pairs(frame, _HEATER_COLUMNS, argument)
    couplers = [{"coupler": name, **row, "heaters": both} for (name, row), both in zip(rows, heaters, strict=True)]
    return {"couplers": couplers, "phases": phases}


def _pairs(frame: Any, columns: list[str], argument: str) -> list[list[Any] | None]:  # noqa: ANN401
    """Each row's pair of values in two `columns` that belong together; `None` for a row that has neither."""
    present = [column for column in columns if column in frame.columns]
    if not present:
        return [None] * len(frame)
    pairs = [[row.get(column) for column in columns] for row in plain(frame[present])]
    if len(present) == 1 or any(pair.count(None) == 1 for pair in pairs):
        raise Error(f"{argument}: {' and '.join(columns)} go together; give both, or neither")
    return [None if None in pair else pair for pair in pairs]
