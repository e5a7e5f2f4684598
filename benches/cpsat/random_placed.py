"""Random small circuits to be placed on small chips. Many of the problems are impossible."""

from random import Random
from typing import NamedTuple

from chip import TERMINALS, Json
from hexagonal import cells
from placed_problem import ANY
from problem import read_chip
from random_chips import looped, netlist, random_faults

PORT = "port"


class Template(NamedTuple):
    # The source and the sink of each net. A splitter's name is one letter, and a net is known by its index.
    nets: list[tuple[str, str]]
    # For each relation: the nets that it adds, the nets that it subtracts, and the lengths to draw from.
    relations: list[tuple[list[int], list[int], list[int]]]


DIFFERENCES = [-6, -4, -2, -2, -1, 0, 0, 1, 2, 2, 3, 4, 4, 6]
ROUND_TRIPS = [2, 3, 4, 5, 6, 6, 6, 6, 8, 10, 10, 12, 14]
DELAYS = [-2, -1, 0, 1, 1, 2, 2, 3, 4]
ARMS = [(PORT, "a.in0"), ("a.out0", "b.in0"), ("a.out1", "b.in1")]
MZI = Template([*ARMS, ("b.out0", PORT)], [([2], [1], DIFFERENCES)])
RING = Template([(PORT, "a.in0"), ("a.out1", "a.in1"), ("a.out0", PORT)], [([1], [], ROUND_TRIPS)])
ADD_DROP_RING = Template(
    [(PORT, "a.in0"), ("a.out1", "b.in0"), ("b.out0", "a.in1"), ("a.out0", PORT), ("b.out1", PORT)],
    [([1, 2], [], ROUND_TRIPS)],
)
SAGNAC_LOOP = Template([(PORT, "a.in0"), ("a.out0", "a.out1"), ("a.in1", PORT)], [([1], [], [*ROUND_TRIPS, 7, 9, 11])])
LATTICE_FILTER = Template(
    [*ARMS, ("b.out0", "c.in0"), ("b.out1", "c.in1"), ("c.out0", PORT)],
    [([2], [1], DIFFERENCES), ([4], [3], DIFFERENCES)],
)
TAPPED_DELAY_LINE = Template(
    [(PORT, "a.in0"), ("a.out1", PORT), ("a.out0", "b.in0"), ("b.out1", PORT), ("b.out0", PORT)],
    [([2, 3], [1], DELAYS), ([4], [3], DELAYS)],
)
TEMPLATES = [MZI, MZI, RING, ADD_DROP_RING, SAGNAC_LOOP, LATTICE_FILTER, TAPPED_DELAY_LINE]


def random_placed(dice: Random, name: str) -> Json:
    problem: Json = {
        "name": name,
        "mesh": dice.choices([few_cells, few_looped_cells, few_couplers], [3, 1, 2])[0](dice),
    }
    problem["faults"] = random_faults(dice, read_chip(problem).wiring, dice.choice([0, 0, 1, 2]))
    chip = read_chip(problem)
    healthy = [coupler for coupler in chip.wiring.couplers if coupler not in chip.faults]
    ports = list(chip.wiring.inward_ports)
    fixed_splitter_share, fixed_port_share = dice.choice([0, 0, 0.5, 1]), dice.choice([0, 0.5, 1])

    def take(candidates: list[str], share: float) -> str:
        return candidates.pop(dice.randrange(len(candidates))) if candidates and dice.random() < share else ANY

    template = dice.choice(TEMPLATES)
    # A net that ends at a port may be left out, which makes more drains.
    wanted = [index for index, (_, sink) in enumerate(template.nets) if sink != PORT or dice.random() < 0.9]
    pins = [[take(ports, fixed_port_share) if pin == PORT else pin for pin in net] for net in template.nets]
    seats = {pin[0]: take(healthy, fixed_splitter_share) for pin, _ in template.nets if pin.endswith(".out0")}
    if dice.random() < 0.25:
        problem["drains"] = False
    if template is MZI and dice.random() < 0.4:
        places = {"input": pins[0][0], "output": pins[-1][1], "splitter": seats["a"], "combiner": seats["b"]}
        return problem | {"devices": [{"type": "mzi", "name": "m", "difference": dice.choice(DIFFERENCES)} | places]}
    problem["splitters"] = [
        {"name": splitter, "ratio": dice.choice([0.5, 0.3])} | ({} if at == ANY else {"at": at})
        for splitter, at in seats.items()
    ]
    problem["nets"] = [{"name": f"n{i}", "source": pins[i][0], "sinks": [{"pin": pins[i][1]}]} for i in wanted]
    problem["relations"] = []
    for add, subtract, lengths in template.relations:
        length = wish(dice, dice.choice(lengths))
        if len(add) == 1 and not subtract and dice.random() < 0.5:
            problem["nets"][wanted.index(add[0])]["sinks"][0]["length"] = length
        elif {*add, *subtract} <= {*wanted}:
            names = {"add": [f"n{i}" for i in add], "subtract": [f"n{i}" for i in subtract]}
            problem["relations"].append(names | {"length": length})
    return problem


def wish(dice: Random, length: int) -> int | list[int]:
    return length if dice.random() < 0.7 else [length - dice.randint(0, 2), length + dice.randint(1, 3)]


def few_cells(dice: Random) -> Json:
    kept = dice.sample(cells({"shape": "hexagon", "radius": 1}), dice.choice([1, 2, 3, 4, 5, 6, 7, 7]))
    return {"shape": "cells", "cells": [list(cell) for cell in sorted(kept)]}


def few_looped_cells(dice: Random) -> Json:
    return looped(dice, few_cells(dice))


def few_couplers(dice: Random) -> Json:
    """A small netlist that joins terminals at random. No `in0` is blind, so every coupler appears in the netlist."""
    terminals = [f"c{index},{terminal}" for index in range(dice.randint(4, 12)) for terminal in TERMINALS]
    blind = dice.sample([terminal for terminal in terminals if not terminal.endswith("in0")], dice.randint(0, 3))
    listed = [terminal for terminal in terminals if terminal not in blind]
    dice.shuffle(listed)
    port_count = 2 * dice.randint(2, 4) - len(listed) % 2
    inner = listed[port_count:]
    return netlist(dict(zip(inner[::2], inner[1::2], strict=True)), listed[:port_count])
