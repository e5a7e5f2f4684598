"""Sets of nets between random pins. About half of the problems are impossible."""

from random import Random

from chip import Arc, Chip, Json, Waveguide, opposite, waveguide
from problem import read_chip
from random_chips import random_faults, random_mesh
from reach import distances

MOST_FAULTS = 0.06
TREE_SHARE = 1 / 8
EVEN_SLACKS = [0, 0, 2, 4, 4, 6, 6, 8, 10]
ODD_SLACK_SHARE = 0.01


def random_request(dice: Random, name: str) -> Json:
    while True:
        problem: Json = {"name": name, "mesh": random_mesh(dice)}
        wiring = read_chip(problem).wiring
        problem["faults"] = random_faults(dice, wiring, int(len(wiring.couplers) * dice.uniform(0, MOST_FAULTS)))
        problem["nets"] = random_nets(dice, read_chip(problem))
        if len(problem["nets"]) >= 2:
            return problem


def random_nets(dice: Random, chip: Chip) -> list[Json]:
    # A problem with more nets than `most_nets` is nearly always impossible.
    most_nets = min(9, 3 + len(chip.wiring.couplers) // 15)
    sink_counts = [1] * dice.randint(2, most_nets)
    if dice.random() < TREE_SHARE:
        sink_counts[0] = dice.randint(2, 3)
    inner_share, open_share = dice.choice([0, 0, 0, 0.3]), dice.choice([0, 0.3, 0.3, 0.6, 1])
    port_names = {waveguide(arc): name for name, arc in chip.wiring.inward_ports.items()}
    inward = set(chip.wiring.inward_ports.values())
    pinned: set[Waveguide] = set()

    def take_pin(candidates: list[Arc]) -> Arc | None:
        free = [arc for arc in candidates if waveguide(arc) not in pinned]
        weight = int(dice.random() < inner_share)
        if not (fitting := [arc for arc in free if chip.weight(arc) == weight]):
            return None
        pin = dice.choice(fitting)
        pinned.add(waveguide(pin))
        return pin

    def pin_name(pin: Arc) -> str:
        return port_names.get(waveguide(pin), chip.names[pin])

    nets: list[Json] = []
    for sink_count in sink_counts:
        source = take_pin([arc for arc, exits in enumerate(chip.after) if exits and opposite(arc) not in inward])
        if source is None:
            continue
        # Sinks are drawn from the arcs that the source can reach. Otherwise most problems would be trivially
        # impossible.
        shortest = distances(chip, source, opposite(source), chip.after, pinned)
        pins = [take_pin(list(shortest)) for _ in range(sink_count)]
        sinks = [
            {"pin": pin_name(pin)} | ({} if dice.random() < open_share else {"length": wish(dice, shortest[pin])})
            for pin in pins
            if pin is not None
        ]
        if sinks:
            nets.append({"name": f"n{len(nets)}", "source": pin_name(source), "sinks": sinks})
    return nets


def wish(dice: Random, shortest: int) -> int | list[int]:
    length = shortest + dice.choice(EVEN_SLACKS) + (dice.random() < ODD_SLACK_SHARE)
    return length if dice.random() < 0.7 else [max(0, length - dice.randint(0, 3)), length + dice.randint(1, 6)]
