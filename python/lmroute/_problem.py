"""Problems: built in a few lines, read from a file, or generated."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from . import _native
from ._chip import CHIP_KEYS, Chip, FilePath, chip_of
from ._native import Checked, Error

Length: TypeAlias = int | tuple[int, int] | None
Paths: TypeAlias = str | Sequence[str | tuple[str, int]]


class Problem:
    """What is to be routed on a chip. Each method that adds something returns the problem, so that calls chain.

    Names and lengths are checked when it is routed.

    Attributes:
        chip: The chip; assign another to route the same circuit there.
        keys: All else, as a problem file has it.
    """

    def __init__(
        self, chip: Chip, name: str = "", *, objective: Literal["wire", "loss"] = "wire", drains: bool = True
    ) -> None:
        if not isinstance(chip, Chip):
            raise TypeError(f"a problem needs a Chip, not {type(chip).__name__}; route() takes a dictionary as it is")
        self.chip = chip
        self.keys: dict[str, Any] = {"name": name, "nets": [], "objective": objective, "drains": drains}

    @property
    def nets(self) -> list[dict[str, Any]]:
        """The nets, each with its `name`, `source` and `sinks`; those of devices are not among them."""
        nets: list[dict[str, Any]] = self.keys["nets"]
        return nets

    def net(
        self, name: str, source: str, sinks: str | Sequence[str] | Mapping[str, Length], length: Length = None
    ) -> Problem:
        """Adds a net to one pin, to several, or to each key of a mapping from pins to lengths.

        A `length` is a number, `(least, most)`, or `None` for as short as the router can.
        """
        if isinstance(length, list) and not isinstance(sinks, str):
            raise Error("length: for a length at each pin, give a mapping from pins to lengths; a range is a tuple")
        if isinstance(sinks, Mapping):
            ends = [{"pin": pin, "length": length if own is None else own} for pin, own in sinks.items()]
        else:
            ends = [{"pin": pin, "length": length} for pin in ([sinks] if isinstance(sinks, str | int) else sinks)]
        return self._add("nets", {"name": name, "source": source, "sinks": ends})

    def device(self, type: str, name: str, **keys: object) -> Problem:
        """Adds a device, such as `"mzi"` or `"coupled-rings"`, with the keys that it has in a problem file."""
        return self._add("devices", {"type": type, "name": name, **keys})

    def splitter(self, name: str, ratio: float = 0.5, at: str | None = None) -> Problem:
        """Adds a splitter that sends `ratio` from `in0` to `out1`. Its terminals are pins, such as `NAME.out1`."""
        return self._add("splitters", {"name": name, "ratio": ratio, "at": at})

    def relation(self, add: Paths, subtract: Paths = (), *, length: int | tuple[int, int]) -> Problem:
        """Makes the paths in `add`, less those in `subtract`, come to `length`. A path is a net, or `(net, sink)`."""
        return self._add("relations", {"add": add, "subtract": subtract, "length": length})

    def remove(self, name: str) -> Problem:
        """Takes out the net, device or splitter of that name."""
        holders = [
            key for key in ("nets", "devices", "splitters") if any(it["name"] == name for it in self.keys.get(key, []))
        ]
        if not holders:
            raise Error(f"no net, device or splitter is called {name!r}")
        self.keys |= {key: [it for it in self.keys[key] if it["name"] != name] for key in holders}
        return self

    def copy(self) -> Problem:
        """A problem to add to, which leaves this one as it is."""
        other = Problem(self.chip)
        other.keys = {key: list(value) if isinstance(value, list) else value for key, value in self.keys.items()}
        return other

    def to_dict(self) -> dict[str, Any]:
        """Checks the problem, and returns it in the file format."""
        return dict(json.loads(Checked.problem(self.keys, self.chip._checked).to_json()))

    def _add(self, key: str, item: dict[str, Any]) -> Problem:
        self.keys.setdefault(key, []).append(item)
        return self

    def __repr__(self) -> str:
        counts = [f"{key}={len(self.keys[key])}" for key in ("nets", "devices", "splitters") if self.keys.get(key)]
        return f"<lmroute.Problem {' '.join([repr(self.keys.get('name', '')), *counts])}>"


AnyProblem: TypeAlias = Problem | Mapping[str, Any] | FilePath


def problem_of(checked: Checked) -> Problem:
    problem = Problem(chip_of(checked))
    problem.keys |= {key: value for key, value in json.loads(checked.to_json()).items() if key not in CHIP_KEYS}
    return problem


def taken_apart(problem: AnyProblem, chip: Chip | None) -> tuple[object, Checked | None]:
    """What the engine reads, and the chip that it need not build."""
    if isinstance(problem, Problem):
        return problem.keys, (chip or problem.chip)._checked
    if chip is None and isinstance(problem, dict) and isinstance(problem.get("mesh"), Chip):
        return problem | {"mesh": None}, problem["mesh"]._checked
    return problem, chip._checked if chip else None


def read_problems(path: FilePath) -> list[Problem]:
    """The problems in a `.json`, `.toml`, `.yml` or `.jsonl` file."""
    return [problem_of(checked) for checked in Checked.problems_in(path)]


def generate(family: str, count: int = 1, seed: int = 0, **parameters: float | str) -> list[Problem]:
    """Seeded problems of a family. `lmroute generate --help` lists the families and their parameters."""
    lines = _native.generate(family, {"count": count, "seed": seed, **parameters})
    return [problem_of(Checked.problem(json.loads(line), None)) for line in lines]
