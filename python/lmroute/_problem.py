"""Problems: built in a few lines, read from a file, or generated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from . import _native
from ._chip import CHIP_KEYS, Chip, FilePath, chip_of, pin_name, pin_names
from ._native import Checked, Error
from ._plain import by_coupler, is_blank, is_frame, is_series, labelled, parsed, plain

Length: TypeAlias = int | tuple[int, int] | None
Targets: TypeAlias = float | Mapping[str, float] | None
Tolerance: TypeAlias = float | str | None
Paths: TypeAlias = str | Sequence[str | tuple[str, int]]


class Problem:
    """A circuit to route on a chip. Each method that adds something returns the problem, so calls can be chained.

    Names and lengths are checked only when the problem is routed.

    Attributes:
        chip: The chip; assign another to route the same circuit there.
        keys: Everything but the chip, under the keys of a problem file.
    """

    def __init__(
        self, chip: Chip, name: str = "", *, objective: Literal["wire", "loss", "leakage"] = "wire", drains: bool = True
    ) -> None:
        if not isinstance(chip, Chip):
            raise TypeError(f"a problem needs a Chip, not {type(chip).__name__}; route() takes a dictionary as it is")
        self.chip = chip
        self.keys: dict[str, Any] = {"name": name, "nets": [], "objective": objective, "drains": drains}

    @property
    def nets(self) -> list[dict[str, Any]]:
        """The problem's nets, each with its `name`, `source` and `sinks`. The nets of devices are not listed."""
        nets: list[dict[str, Any]] = self.keys["nets"]
        return nets

    def net(
        self,
        name: str,
        source: str,
        sinks: str | Sequence[str] | Mapping[str, Length],
        length: Length = None,
        *,
        length_um: Targets = None,
        delay_ps: Targets = None,
        tolerance: Tolerance = None,
        phase: float | None = None,
    ) -> Problem:
        """Adds a net from `source` to `sinks`: one pin, several pins, or a mapping from pins to lengths.

        A `length` is a number, a range `(least, most)`, or `None` for as short a path as the router finds. You can
        give `length_um` or `delay_ps` instead, as one number or as a mapping from pins to numbers. Their `tolerance`
        is a fraction, or text such as `"2%"` or `"0.5 ps"`. `phase` is the angle in radians by which the net turns
        the field at the centre frequency.
        """
        length = plain(length)
        if is_frame(sinks):
            raise Error("sinks: give a column of pins, or a Series from pins to lengths")
        targets: Any = sinks
        if is_series(targets) and _holds_lengths(targets):
            targets = labelled(targets, "sinks: ")
        if isinstance(length, list) and not isinstance(plain(targets), str | int):
            raise Error("length: for a length at each pin, give a mapping from pins to lengths; a range is a tuple")
        pins = pin_names(targets, self.chip, "sinks")
        own = targets.values() if isinstance(targets, Mapping) else [None] * len(pins)
        ends = [
            {"pin": pin, "length": length if it is None or is_blank(it) else plain(it)}
            for pin, it in zip(pins, own, strict=True)
        ]
        _add_targets(ends, _given(length_um=length_um, delay_ps=delay_ps), tolerance)
        start = pin_name(source, self.chip, "source")
        return self._add("nets", {"name": name, "source": start, "sinks": ends, **_given(phase=phase)})

    def device(self, type: str, name: str, **keys: object) -> Problem:
        """Adds a device, such as `"mzi"` or `"coupled-rings"`, with the keys that it has in a problem file."""
        return self._add("devices", {"type": type, "name": name, **keys})

    def splitter(self, name: str, ratio: float = 0.5, at: str | None = None) -> Problem:
        """Adds a splitter that sends the share `ratio` from `in0` to `out1`. Nets connect at pins like `NAME.out1`."""
        return self._add("splitters", {"name": name, "ratio": ratio, "at": at})

    def relation(
        self,
        add: Paths,
        subtract: Paths = (),
        *,
        length: Length = None,
        length_um: float | None = None,
        delay_ps: float | None = None,
        tolerance: Tolerance = None,
    ) -> Problem:
        """Requires the lengths of the paths in `add`, minus those in `subtract`, to come to `length`.

        A path is a net's name, or `(net, sink)`. You can give `length_um` or `delay_ps` instead of `length`, with a
        `tolerance` as for a net.
        """
        size = _given(length=length, length_um=length_um, delay_ps=delay_ps)
        if not size:
            raise TypeError("a relation needs a length, a length_um or a delay_ps")
        return self._add("relations", {"add": add, "subtract": subtract, **size, **_given(tolerance=tolerance)})

    def remove(self, name: str) -> Problem:
        """Removes the net, device or splitter called `name`."""
        name = plain(name)
        holders = [
            key for key in ("nets", "devices", "splitters") if any(it["name"] == name for it in self.keys.get(key, []))
        ]
        if not holders:
            raise Error(f"no net, device or splitter is called {name!r}")
        self.keys |= {key: [it for it in self.keys[key] if it["name"] != name] for key in holders}
        return self

    def copy(self) -> Problem:
        """A copy of the problem. Adding to the copy leaves the original as it is."""
        other = Problem(self.chip)
        other.keys = {key: list(value) if isinstance(value, list) else value for key, value in self.keys.items()}
        return other

    def to_dict(self) -> dict[str, Any]:
        """Checks the problem, and returns it in the file format."""
        return dict(parsed(Checked.problem(*taken_apart(self, None)).to_json()))

    def _add(self, key: str, item: dict[str, Any]) -> Problem:
        self.keys.setdefault(key, []).append({name: plain(value) for name, value in item.items()})
        return self

    def __repr__(self) -> str:
        counts = [f"{key}={len(self.keys[key])}" for key in ("nets", "devices", "splitters") if self.keys.get(key)]
        return f"<lmroute.Problem {' '.join([repr(self.keys.get('name', '')), *counts])}>"


def _given(**keys: object) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _add_targets(sinks: list[dict[str, Any]], targets: dict[str, Any], tolerance: Tolerance) -> None:
    """Adds `targets` to `sinks`. Each target is one value for all sinks, or a mapping from pins to values."""
    if tolerance is not None and not targets:
        raise Error("tolerance: only length_um and delay_ps have one; for a length, write (least, most)")
    pins = [str(sink["pin"]) for sink in sinks]
    for key, given in targets.items():
        target = labelled(given, f"{key}: ") if is_series(given) else plain(given)
        if isinstance(target, list | tuple):
            raise Error(f"{key}: give one number, or a mapping from pins to numbers; for a range, add a tolerance")
        if isinstance(target, Mapping):
            values = {str(pin): value for pin, value in target.items() if not is_blank(value)}
        else:
            values = dict.fromkeys(pins, target)
        if strangers := values.keys() - set(pins):
            raise Error(f"{key}: {min(strangers)!r} is not among the sinks; add it there, or drop it")
        for pin, sink in zip(pins, sinks, strict=True):
            if values.get(pin) is not None:
                sink |= _given(**{key: plain(values[pin])}, tolerance=plain(tolerance))


def _holds_lengths(series: Any) -> bool:  # noqa: ANN401
    """Whether a Series maps pins to lengths, as opposed to being a list of pins."""
    return all(isinstance(label, str) for label in series.index) and not any(isinstance(it, str) for it in series)


AnyProblem: TypeAlias = Problem | Mapping[str, Any] | FilePath


def problem_of(checked: Checked) -> Problem:
    problem = Problem(chip_of(checked))
    problem.keys |= {key: value for key, value in parsed(checked.to_json()).items() if key not in CHIP_KEYS}
    return problem


def with_plain_losses(keys: Mapping[str, Any]) -> Mapping[str, Any]:
    """A copy of `keys` whose `losses`, which may be any kind of table, are a plain dictionary."""
    return {**keys, "losses": by_coupler(keys["losses"], "losses", "loss_db")} if "losses" in keys else keys


def taken_apart(problem: AnyProblem, chip: Chip | None) -> tuple[object, Checked | None]:
    """Splits `problem` into the keys for the engine to read, and the chip if that is already built."""
    if isinstance(problem, Problem):
        return with_plain_losses(problem.keys), (chip or problem.chip)._checked
    problem = plain(problem)
    if isinstance(problem, Mapping):
        problem = with_plain_losses(problem)
        if chip is None and isinstance(problem.get("mesh"), Chip):
            return {**problem, "mesh": None}, problem["mesh"]._checked
    return problem, chip._checked if chip else None


def read_problems(path: FilePath) -> list[Problem]:
    """The problems in a `.json`, `.toml`, `.yml` or `.jsonl` file."""
    return [problem_of(checked) for checked in Checked.problems_in(path)]


def generate(family: str, count: int = 1, seed: int = 0, **parameters: float | str) -> list[Problem]:
    """Seeded problems of a family. `lmroute generate --help` lists the families and their parameters."""
    lines = _native.generate(family, {"count": count, "seed": seed, **parameters})
    return [problem_of(Checked.problem(parsed(line), None)) for line in lines]
