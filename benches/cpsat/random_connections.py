"""Single connections on faulty chips, most of them near the greatest length that fits."""

from random import Random

from chip import Json, opposite
from hexagonal import cells
from problem import read_chip
from random_chips import random_faults

MESHES: list[Json] = [
    {"shape": "hexagon", "radius": 1},
    {"shape": "hexagon", "radius": 2},
    {"shape": "rectangle", "rows": 3, "cols": 4},
    {"shape": "rectangle", "rows": 4, "cols": 5},
]


def random_connection(dice: Random, name: str) -> Json:
    """A problem with one connection on a faulty chip. The caller adds the length."""
    problem: Json = {"name": name, "mesh": dice.choice(MESHES)}
    chip = read_chip(problem)
    problem["faults"] = random_faults(dice, chip.wiring, dice.randint(1, len(chip.wiring.couplers) * 12 // 100))
    outward = [opposite(arc) for arc in chip.wiring.inward_ports.values()]
    inner = [chip.arcs[f"{q},{r},{corner},ccw"] for q, r in cells(problem["mesh"]) for corner in range(6)]
    source, sink = dice.sample(dice.choice([outward, inner]), 2)
    if chip.weight(sink) and dice.random() < 0.5:
        sink = opposite(sink)
    problem["nets"] = [{"name": "n", "source": chip.names[opposite(source)], "sinks": [{"pin": chip.names[sink]}]}]
    return problem


def length_near(dice: Random, greatest: int) -> int:
    """A random length to ask for. Three in four are within 6 of `greatest`."""
    near = max(0, greatest + dice.choice([-6, -4, -2, -2, 0, 0, 2, 2, 4]))
    return near if dice.random() < 0.75 else dice.randint(0, greatest)
