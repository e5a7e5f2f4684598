"""The solution that a router returns, and the records that it is made of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, cast

from ._chip import FilePath, chip_of, source_names
from ._native import Answer, Checked, Light
from ._plain import parsed
from ._problem import Problem, problem_of
from ._sax import heated_mzi, tunable_coupler
from ._spectrum import Spectrum, swept

Status = Literal["routed", "infeasible", "unknown"]


class Setting(NamedTuple):
    """How to program one coupler: its `state`, and the `ratio` of the power that crosses."""

    state: Literal["bar", "cross", "partial"]
    ratio: float


class Drive(NamedTuple):
    """How hard to drive one shifter: the heater on `arm` of `coupler`, or the shifter on the waveguide of `arc`.

    `rad` is the phase by which the drive lengthens the light's path. `mw` is the power, if the power for π is known.
    """

    coupler: str | None = None
    arm: int | None = None
    arc: str | None = None
    rad: float = 0.0
    mw: float | None = None


class Arrival(NamedTuple):
    """The light that arrives at one sink.

    `loss_db` is the loss along the path, without the splitting. `power` is the share of the source's power that
    arrives, after both the loss and the splitting.
    """

    net: str
    pin: str
    passes: int
    power: float
    delay_ps: float | None = None
    loss_db: float | None = None


class Achieved(NamedTuple):
    """A round trip, a difference or a step of a device, as routed.

    If one requested value covers several of them, such as equal rings, this describes the first.
    """

    device: str
    length: int
    delay_ps: float | None = None
    fsr_ghz: float | None = None


class AchievedSize(NamedTuple):
    """One ring, stage or step of a device, as routed."""

    length: int
    length_um: float | None = None
    delay_ps: float | None = None
    fsr_ghz: float | None = None


class Conflict(NamedTuple):
    """Nets that cannot be routed together. If the conflict is `minimal`, removing any one lets the rest route."""

    nets: list[str]
    minimal: bool


class Changes(NamedTuple):
    """How a routing differs from the one that was to be kept.

    Attributes:
        kept: The nets that stay as they were.
        moved: The nets that were still legal, and had to make room.
        routed: The nets that are new, or whose routes were no longer legal.
        dropped: The earlier nets that the problem does not have.
        fewest: Whether it is proved that no fewer nets can be moved.
        couplers: The couplers that must change, with their new settings. This includes those where only heaters change.
    """

    kept: list[str]
    moved: list[str]
    routed: list[str]
    dropped: list[str]
    fewest: bool
    couplers: dict[str, Setting]


class Stats(NamedTuple):
    """What the search cost. All figures but `seconds` repeat exactly, unless the time limit was reached."""

    pushes: int
    pops: int
    peak_arena_bytes: int
    seconds: float


class StageStats(NamedTuple):
    """What one stage cost. The two totals include the stages that it called."""

    name: str
    calls: int
    answers: int
    pushes: int
    seconds: float
    total_pushes: int
    total_seconds: float


_BAR, _CROSS = Setting("bar", 0.0), Setting("cross", 1.0)


def without_micrometres(fields: dict[str, Any]) -> dict[str, Any]:
    """`fields` without `length_um`. The named tuples have no such field, since adding one would break unpacking."""
    return {key: value for key, value in fields.items() if key != "length_um"}


def _only(keys: Sequence[str], fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if key in keys}


def _by_arc(phases: list[dict[str, Any]]) -> dict[str, float]:
    return {it["arc"]: it["phase"] for it in phases}


class Solution:
    """The answer to one problem, as `route` returns it. `print` gives a summary, and a notebook draws it."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def problem(self) -> Problem:
        """The problem that this solution answers."""
        return problem_of(self._answer.problem())

    @property
    def name(self) -> str:
        """The problem's name."""
        return str(self._fields["name"])

    @property
    def status(self) -> Status:
        """`routed` if there is a verified routing, `infeasible` if none can exist, and otherwise `unknown`."""
        return cast("Status", self._answer.status())

    @property
    def reason(self) -> str | None:
        """Why the problem is not routed; `None` if it is."""
        return self._fields.get("reason")

    @property
    def failure(self) -> Literal["rejected", "crashed", "false-proof", "hung", "fatal"] | None:
        """How the router went wrong, if that is why the status is `unknown`."""
        return self._fields.get("failure")

    @property
    def limit(self) -> Literal["time", "pushes", "memory"] | None:
        """The limit that was reached, if any."""
        return self._fields.get("limit")

    @property
    def unit(self) -> dict[str, float] | None:
        """What a length of 1 stands for on a layout, such as `{"length_um": 0.01}`; `None` if it is a waveguide."""
        return self._fields.get("unit")

    @property
    def wire_length(self) -> int | None:
        """The length of all waveguides used. Ports count only if there is a `unit`."""
        return self._answer.wire_length()

    @property
    def wire_bound(self) -> int | None:
        """A proved lower bound on the wire length of any routing."""
        return self._fields.get("wire_bound")

    @property
    def least_for_sizes(self) -> bool:
        """Whether the wire or loss is proved least for the sizes that were picked within the devices' tolerances."""
        return bool(self._fields.get("least_for_sizes"))

    @property
    def loss_db(self) -> float | None:
        """The sum of the losses of all paths. It is given with measured losses or the objective `loss`."""
        return self._fields.get("loss_db")

    @property
    def loss_bound_db(self) -> float | None:
        """A proved lower bound on the loss of any routing. It is given if the objective is `loss`."""
        return self._fields.get("loss_bound_db")

    @property
    def shared_couplers(self) -> int | None:
        """The number of couplers that nets pass twice. It is given if the objective is `leakage`."""
        return self._fields.get("shared_couplers")

    @property
    def shared_bound(self) -> int | None:
        """A proved lower bound on the shared couplers of any routing. It is given if the objective is `leakage`."""
        return self._fields.get("shared_bound")

    @cached_property
    def nets(self) -> dict[str, list[list[str]]]:
        """For each net, the arcs of its path to each sink."""
        return dict(self._answer.nets())

    @cached_property
    def lengths(self) -> dict[str, list[int]]:
        """For each net, the length of its path to each sink, in waveguides or in the `unit`."""
        return dict(zip(self.nets, self._answer.lengths(), strict=True))

    @property
    def lengths_um(self) -> dict[str, list[float]]:
        """For each net on a layout, the length of its path to each sink in micrometres of waveguide."""
        lengths: dict[str, list[float]] = {}
        for it in self._fields.get("arrivals", []):
            if "length_um" in it:
                lengths.setdefault(it["net"], []).append(it["length_um"])
        return lengths

    @cached_property
    def couplers(self) -> dict[str, Setting]:
        """The setting of each coupler that the routing depends on, by the coupler's name."""
        return self._answer.couplers(_BAR, _CROSS)

    @cached_property
    def phases(self) -> dict[str, float]:
        """The phase in radians of each shifter on a waveguide, keyed by one of its arcs. Unlisted shifters are at 0."""
        return _by_arc(self._fields.get("phases", []))

    @cached_property
    def heaters(self) -> dict[str, tuple[float, float]]:
        """The phases in radians of arms 0 and 1 of each coupler that has heaters. An arm without one has 0."""
        return {it["coupler"]: tuple(it["heaters"]) for it in self._fields.get("couplers", []) if "heaters" in it}

    @property
    def drive(self) -> list[Drive]:
        """How hard to drive each shifter, if the chip has `heat`. A shifter that is not listed gets no drive."""
        return [Drive(**it) for it in self._fields.get("drive", [])]

    @property
    def unset_phases(self) -> list[str]:
        """The nets whose phases could not be set."""
        return list(self._fields.get("unset_phases", []))

    @property
    def splitters(self) -> dict[str, str]:
        """The coupler of each splitter."""
        return {it["name"]: it["coupler"] for it in self._fields.get("splitters", [])}

    @property
    def drains(self) -> dict[str, list[str]]:
        """For each splitter terminal with spare light, the arcs of the drain that leads the light away."""
        return {it["from"]: it["path"] for it in self._fields.get("drains", [])}

    @property
    def ports(self) -> dict[str, list[str]]:
        """The ports chosen for each net's `any` pins: first for the source, and then for the sinks in order."""
        chosen: dict[str, list[str]] = {}
        for it in self._fields.get("ports", []):
            chosen.setdefault(it["net"], []).append(it["port"])
        return chosen

    @property
    def arrivals(self) -> list[Arrival]:
        """The light at each sink, if the chip has a delay or losses, or is a layout."""
        return [Arrival(**without_micrometres(it)) for it in self._fields.get("arrivals", [])]

    @property
    def achieved(self) -> list[Achieved]:
        """The size achieved for each value that a device asked for. `sizes` lists every ring, stage and step."""
        return [Achieved(**_only(Achieved._fields, it)) for it in self._fields.get("achieved", [])]

    @property
    def achieved_um(self) -> list[float]:
        """The length of each entry of `achieved` in micrometres of waveguide, on a layout."""
        return [it["length_um"] for it in self._fields.get("achieved", []) if "length_um" in it]

    @property
    def sizes(self) -> dict[str, list[AchievedSize]]:
        """For each device, all its rings, stages or steps in order. On unequal waveguides their sizes may differ."""
        sizes: dict[str, list[AchievedSize]] = {}
        for achieved in self._fields.get("achieved", []):
            for size in achieved.get("sizes", [achieved]):
                sizes.setdefault(achieved["device"], []).append(AchievedSize(**_only(AchievedSize._fields, size)))
        return sizes

    @property
    def warnings(self) -> list[str]:
        """Warnings about things that are legal, but may spoil the result on the chip."""
        return list(self._fields.get("warnings", []))

    @property
    def conflict(self) -> Conflict | None:
        """The nets that cannot be routed together, if the problem is infeasible."""
        conflict = self._fields.get("conflict")
        return Conflict(**conflict) if conflict else None

    @property
    def bottleneck(self) -> list[str]:
        """If a bottleneck makes the problem infeasible, one arc of each of the bottleneck's waveguides."""
        return list(self._fields.get("bottleneck", []))

    @property
    def changes(self) -> Changes | None:
        """How this routing differs from the earlier one, if the problem was routed with `keep`."""
        changes = self._fields.get("changes")
        if not changes:
            return None
        couplers = {it["coupler"]: self.couplers[it["coupler"]] for it in changes["couplers"]}
        nets = changes["kept"], changes["moved"], changes["routed"], changes["dropped"]
        return Changes(*nets, fewest=changes["fewest"], couplers=couplers)

    @property
    def changed_phases(self) -> dict[str, float]:
        """With `keep`, the new phase of each shifter on a waveguide that must change. A new phase may be 0."""
        return _by_arc(self._fields.get("changes", {}).get("phases", []))

    @property
    def changed_drive(self) -> list[Drive]:
        """With `keep` and `heat`, the new drive of each shifter that must change. A new drive may be 0."""
        return [Drive(**it) for it in self._fields.get("changes", {}).get("drive", [])]

    @property
    def found(self) -> list[str]:
        """The kept nets whose routes were recognised in the coupler settings, and not looked up by name."""
        return list(self._fields.get("changes", {}).get("found", []))

    @property
    def stats(self) -> Stats:
        """What the search cost."""
        return Stats(*self._answer.stats())

    @property
    def stages(self) -> list[StageStats]:
        """The work of each stage, if routed with `stages=True`. The stages' pushes add up to `stats.pushes`."""
        return [StageStats(**it) for it in self._fields["stats"].get("stages", [])]

    @cached_property
    def figures(self) -> dict[str, float]:
        """The figures that the strategy reports about its search, by name. A router in a study may add its own."""
        return self._answer.figures()

    def ways_out(self) -> list[str]:
        """For an infeasible problem, a few small changes under which it was found to route, in words."""
        return self._answer.ways_out()

    def to_dict(self) -> dict[str, Any]:
        """The solution as `lmroute route --json` prints it."""
        return dict(parsed(self._answer.to_json()))

    def write_settings(self, path: FilePath) -> None:
        """Writes the settings of the couplers and shifters as CSV."""
        self._answer.write_settings(path)

    def spectrum(
        self,
        source: str | Sequence[str] = (),
        *,
        span: float | None = None,
        points: int | None = None,
        leakage_db: float | None = None,
        uncorrected: bool = False,
    ) -> Spectrum:
        """What the programmed chip passes at each frequency. The arguments are those of `lmroute.spectrum`."""
        checked = self._answer.problem()
        light = Light(checked, self._fields, source_names(source, chip_of(checked)), None)
        return swept(light, span=span, points=points, leakage_db=leakage_db, uncorrected=uncorrected)

    def sax(self) -> tuple[dict[str, Any], dict[str, Callable[..., Any]]]:
        """The programmed chip as a SAX netlist, and its models: `sax.circuit(*solution.sax())`.

        The circuit takes `detuning_ghz` or `wl`. Its spectrum is flat unless the chip has a `delay_ps`. Names that
        SAX would refuse are mended: the coupler `in` becomes `c_in`, and the port `west 1` becomes `p_west_1`.
        """
        return parsed(self._answer.sax()), {"tunable_coupler": tunable_coupler, "heated_mzi": heated_mzi}

    def svg(self) -> str:
        """A picture of the routing as SVG. Without a routing, it shows the conflict or the partial routing."""
        return self._answer.svg()

    def _repr_svg_(self) -> str:
        return self.svg()

    def __repr__(self) -> str:
        detail = self.reason or f"wire length {self.wire_length}"
        return f"<lmroute.Solution: {self.status}, {detail}>"

    def __str__(self) -> str:
        return self._answer.summary().removeprefix(": ").rstrip()

    def __getstate__(self) -> tuple[str, str, tuple[int, int] | None]:
        return self._answer.problem().to_json(), self._answer.to_json(), self._answer.culprit()

    def __setstate__(self, state: tuple[str, str] | tuple[str, str, tuple[int, int] | None]) -> None:
        # A pickle from the first release has no culprit.
        problem, solution, *culprit = state
        self._answer = Answer(Checked.problem(parsed(problem), None), parsed(solution), *culprit)
