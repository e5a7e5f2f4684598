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
_COUPLER_COLUMNS = ["coupler", "state", "ratio", *_HEATER_COLUMNS, "idle"]
# The columns of drive begin with these words, for heater 0, for heater 1, and for the shifter that the row names.
_DRIVES = {"drive0": 0, "drive1": 1, "drive": None}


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
    if "coupler" not in frame.columns:
        frame = frame.assign(coupler=frame.index)
    drive = _drive_of(frame)
    # A drive may stand in place of the phases.
    has_phases = "phase_rad" in frame.columns or ("arc" in frame.columns and drive is None)
    phases = _phases_of(frame, argument) if has_phases else None
    if has_phases or drive is not None:
        # A row may hold only a shifter. A table with more shifters than couplers repeats its last coupler.
        of_a_coupler = [column for column in _COUPLER_COLUMNS if column in frame.columns]
        frame = frame[of_a_coupler].dropna(how="all").drop_duplicates()
    if len(unnamed := frame.index[frame["coupler"].isna()]):
        raise Error(f"{argument}: row {unnamed[0]} names no coupler; add one, or remove the row")
    if drive is not None and list(frame.columns) == ["coupler"]:
        return {"drive": drive}
    rows = coupler_rows(frame, argument, ("state", "ratio", *_HEATER_COLUMNS, "idle"))
    return {"couplers": [_setting(name, row) for name, row in rows.items()], "phases": phases, "drive": drive}


def _setting(coupler: str, row: dict[str, Any]) -> dict[str, Any]:
    heaters = [row.pop(column, None) for column in _HEATER_COLUMNS]
    return {"coupler": coupler, **row, "heaters": None if heaters == [None, None] else heaters}


def _phases_of(frame: Any, argument: str) -> list[dict[str, Any]]:  # noqa: ANN401
    """The phase of each waveguide that the table lists."""
    pairs = [[row.get(column) for column in _PHASE_COLUMNS] for row in plain(frame)]
    if any(pair.count(None) == 1 for pair in pairs) or not set(_PHASE_COLUMNS) <= set(frame.columns):
        raise Error(f"{argument}: {' and '.join(_PHASE_COLUMNS)} go together; give both, or neither")
    return [{"arc": arc, "phase": phase} for arc, phase in pairs if arc is not None]


def _drive_of(frame: Any) -> list[dict[str, Any]] | None:  # noqa: ANN401
    """The drive of each shifter that the table lists, or `None` if it has no column of drive."""
    if not any(f"{word}_{unit}" in frame.columns for word in _DRIVES for unit in ("rad", "mw")):
        return None
    drive = []
    for row in plain(frame):
        for word, own_arm in _DRIVES.items():
            amounts = {"rad": row.get(f"{word}_rad"), "mw": row.get(f"{word}_mw")}
            arm = row.get("arm") if own_arm is None else own_arm
            shifter = {"arc": row.get("arc")} if arm is None else {"coupler": row["coupler"], "arm": arm}
            if any(amount is not None for amount in amounts.values()):
                drive.append(shifter | amounts)
    return drive
