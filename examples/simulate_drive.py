"""Checks lmroute's drive on a layout, with a simulation that uses nothing else of lmroute.

    pip install ".[simulate]"
    python examples/simulate_drive.py

The script builds the chip of layout.json from SAX's own couplers and waveguides. A heater raises the index of its
waveguide, and warms its neighbours. Exits 1 if the power at a port differs from the schematic's by more than 1e-6.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import jax
import numpy as np
import sax
from numpy.typing import NDArray

import lmroute

jax.config.update("jax_enable_x64", True)

# A heater is the name of its instance, with the arm if that instance is an MZI.
Heater: TypeAlias = tuple[str, int | None]
Power: TypeAlias = NDArray[np.float64]

CENTRE_UM = 1.55
LIGHT_UM_PER_PS = 299.792458
# The setting of gdsfactory's MZI that holds the lower arm, and the one that holds the upper arm.
ARMS = ("straight_x_bot", "straight_x_top")
# The half of an MZI that each of its ports belongs to, and the port's name in SAX's coupler.
MZI_PORTS = {"o1": "splitter,in0", "o2": "splitter,in1", "o3": "combiner,out1", "o4": "combiner,out0"}
STRAIGHT_PORTS = {"o1": "in0", "o2": "out0"}


class Layout:
    """A flat netlist from gdsfactory, whose parts are balanced 2×2 MZIs and two-port waveguides."""

    def __init__(self, netlist: Mapping[str, Any], mzi_delay_ps: float, group_index: float) -> None:
        self.instances = netlist["instances"]
        self.ports = netlist["ports"]
        self.links = [(net["p1"], net["p2"]) for net in netlist["nets"]]
        self.joined_to = dict(self.links) | {other: one for one, other in self.links}
        self.group_index = group_index
        self.arm_um = mzi_delay_ps * LIGHT_UM_PER_PS / group_index

    def is_mzi(self, name: str) -> bool:
        return bool(self.instances[name]["component"] == "mzi")

    def heated_arms(self, mzi: str) -> list[Heater]:
        settings = self.instances[mzi]["settings"]
        return [(mzi, arm) for arm, key in enumerate(ARMS) if "heater" in (settings.get(key) or "")]

    def follow(self, terminal: str) -> tuple[list[Heater], str | None]:
        """The heaters on the waveguide that starts at `terminal`, and the MZI at its far end."""
        heaters: list[Heater] = []
        while terminal in self.joined_to:
            name, port = self.joined_to[terminal].split(",")
            if self.is_mzi(name):
                return heaters, name
            if "heater" in self.instances[name]["component"]:
                heaters.append((name, None))
            terminal = f"{name},{'o2' if port == 'o1' else 'o1'}"
        return heaters, None

    def heater(self, entry: Mapping[str, Any]) -> Heater:
        """The heater that an entry of the drive or of the offsets names. It is an error if the layout lacks it."""
        if "arm" in entry:
            (heater,) = (it for it in self.heated_arms(entry["coupler"]) if it[1] == entry["arm"])
        else:
            (heater,), _ = self.follow(entry["arc"])
        return heater

    def neighbours(self) -> dict[Heater, set[Heater]]:
        """An MZI's heaters warm those of the MZIs next to it. The waveguides at one MZI warm each other."""
        warmed: dict[Heater, set[Heater]] = defaultdict(set)
        for mzi in filter(self.is_mzi, self.instances):
            ways = [self.follow(f"{mzi},{port}") for port in MZI_PORTS]
            beyond = {heater for _, other in ways if other and other != mzi for heater in self.heated_arms(other)}
            around = {heater for heaters, _ in ways for heater in heaters}
            for heater in self.heated_arms(mzi):
                warmed[heater] |= beyond
            for heater in around:
                warmed[heater] |= around - {heater}
        return warmed

    def lags(self, drive: Iterable[Mapping[str, Any]], heat: Mapping[str, Any]) -> dict[Heater, float]:
        """The radians by which each heater's waveguide is longer than it was drawn."""
        lags: dict[Heater, float] = defaultdict(float)
        for offset in heat.get("offsets", []):
            lags[self.heater(offset)] -= offset["rad"]
        neighbours = self.neighbours()
        for entry in drive:
            heater = self.heater(entry)
            lags[heater] += entry["rad"]
            for other in neighbours[heater]:
                lags[other] += heat.get("crosstalk", 0) * entry["rad"]
        return lags

    def straight(self, length_um: float, lag: float) -> dict[str, Any]:
        """A waveguide of a whole number of wavelengths at the centre, until heat raises its index by `lag`."""
        turns = round(2.4 * length_um / CENTRE_UM) + lag / (2 * np.pi)
        index = turns * CENTRE_UM / length_um if length_um else 2.4
        settings = {"length": length_um, "neff": index, "ng": self.group_index, "wl0": CENTRE_UM}
        return {"component": "straight", "settings": settings}

    def circuit(self, lags: Mapping[Heater, float]) -> dict[str, Any]:
        """The chip as a netlist of SAX's parts. SAX takes only plain names, so the instances are numbered."""
        plain = {name: f"part{number}" for number, name in enumerate(self.instances)}

        def terminal(text: str) -> str:
            name, port = text.split(",")
            return f"{plain[name]}_{MZI_PORTS[port]}" if self.is_mzi(name) else f"{plain[name]},{STRAIGHT_PORTS[port]}"

        parts: dict[str, Any] = {}
        connections = {terminal(one): terminal(other) for one, other in self.links}
        for name, part in plain.items():
            if not self.is_mzi(name):
                parts[part] = self.straight(self.instances[name]["info"].get("length", 0), lags.get((name, None), 0))
                continue
            parts[f"{part}_splitter"] = parts[f"{part}_combiner"] = {"component": "coupler"}
            for arm in (0, 1):
                parts[f"{part}_arm{arm}"] = self.straight(self.arm_um, lags.get((name, arm), 0))
                connections[f"{part}_splitter,out{arm}"] = f"{part}_arm{arm},in0"
                connections[f"{part}_arm{arm},out0"] = f"{part}_combiner,in{arm}"
        ports = {name: terminal(it) for name, it in self.ports.items()}
        return {"instances": parts, "connections": connections, "ports": ports}

    def powers(self, lags: Mapping[Heater, float], detuning_ghz: Power) -> dict[tuple[str, str], Power]:
        """The share of the power that gets from each port to each port, at each detuning."""
        models = {"straight": sax.models.straight, "coupler": sax.models.coupler_ideal}
        circuit, _ = sax.circuit(self.circuit(lags), models)
        fields = circuit(wl=1 / (1 / CENTRE_UM + detuning_ghz / (1000 * LIGHT_UM_PER_PS)))
        return {ends: np.abs(np.asarray(field)) ** 2 for ends, field in fields.items()}


def ring_drop(detuning_ghz: Power, fsr_ghz: float, phase: float = 0.0) -> Power:
    """The power that a ring drops, if it has no loss and both its couplers have the ratio 0.2."""
    round_trip = np.exp(1j * (phase - 2 * np.pi * detuning_ghz / fsr_ghz))
    dropped: Power = np.abs(0.2 / (1 - 0.8 * round_trip)) ** 2
    return dropped


def error_on_example(heat: Mapping[str, Any]) -> float:
    """Routes layout.toml with `heat`, and returns the greatest error in the power at the circuits' ports."""
    (problem,) = lmroute.read_problems(Path(__file__).with_name("layout.toml"))
    solution = lmroute.route(problem.to_dict() | {"heat": heat})
    answer = solution.to_dict()
    layout = Layout(json.loads(Path(__file__).with_name("layout.json").read_text()), mzi_delay_ps=4.6, group_index=4.2)
    detuning_ghz = np.linspace(-40, 40, 161)
    powers = layout.powers(layout.lags(answer["drive"], heat), detuning_ghz)

    source, through, drop = (solution.ports[f"filter.{net}"][0] for net in ("in", "out", "drop"))
    dropped = ring_drop(detuning_ghz, answer["achieved"][0]["fsr_ghz"])
    schematic = {("W0", "E3"): np.ones_like(dropped), (source, drop): dropped, (source, through): 1 - dropped}
    return max(float(np.max(np.abs(powers[ends] - power))) for ends, power in schematic.items())


def main() -> int:
    dice = np.random.default_rng(0)
    mzis = lmroute.Chip(Path(__file__).with_name("layout.json")).couplers
    offsets = [{"coupler": mzi, "arm": 1, "rad": dice.uniform(-np.pi, np.pi)} for mzi in mzis]
    errors = {
        "ideal heaters": error_on_example({}),
        "offsets, and 2% of crosstalk": error_on_example({"crosstalk": 0.02, "offsets": offsets}),
    }
    for what, error in errors.items():
        print(f"{what:<32}off by {error:.1e}")
    return int(max(errors.values()) > 1e-6)


if __name__ == "__main__":
    sys.exit(main())
