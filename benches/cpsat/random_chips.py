"""Small random meshes and their faults, in the format of a problem file."""

from random import Random

from chip import TERMINALS, Json, Wiring, opposite
from hexagonal import cells, hexagonal_wiring


def random_mesh(dice: Random) -> Json:
    families = [hexagon, rectangle, ragged, looped_lattice, feed_forward, random_wiring]
    return dice.choices(families, weights=[7, 3, 3, 3, 2, 2])[0](dice)


def random_faults(dice: Random, wiring: Wiring, count: int) -> list[Json]:
    broken = dice.sample(list(wiring.couplers), count)
    return [{"coupler": coupler, "state": dice.choice(["bar", "cross", "dead"])} for coupler in broken]


def hexagon(dice: Random) -> Json:
    return {"shape": "hexagon", "radius": dice.randint(1, 3)}


def rectangle(dice: Random) -> Json:
    return {"shape": "rectangle", "rows": dice.randint(2, 5), "cols": dice.randint(3, 5)}


def ragged(dice: Random) -> Json:
    whole = cells({"shape": "hexagon", "radius": dice.randint(2, 3)})
    kept = dice.sample(whole, round(len(whole) * dice.uniform(0.55, 0.85)))
    return {"shape": "cells", "cells": [list(cell) for cell in sorted(kept)]}


def looped_lattice(dice: Random) -> Json:
    return looped(dice, {"shape": "hexagon", "radius": dice.randint(1, 2)})


def looped(dice: Random, lattice: Json) -> Json:
    """The lattice as a netlist, with some ports joined to a nearby port and a few others made blind."""
    wiring = hexagonal_wiring(lattice)
    entered = {
        arc: f"c{index},{terminal}"
        for index, entering in enumerate(wiring.couplers.values())
        for terminal, arc in entering.items()
    }
    connections = {entered[arc]: entered[opposite(arc)] for arc in entered if arc % 2 and opposite(arc) in entered}
    rim = [entered[arc] for arc in wiring.inward_ports.values()]
    for _ in range(dice.randint(1, len(rim) // 5)):
        one = rim.pop(place := dice.randrange(len(rim)))
        connections[one] = rim.pop((place + dice.randrange(3)) % len(rim))
    return netlist(connections, dice.sample(rim, len(rim) - dice.randint(0, 3)))


def feed_forward(dice: Random) -> Json:
    """Columns of couplers between neighbouring rails, staggered like bricks."""
    rails = dice.randint(6, 12)
    connections: dict[str, str] = {}
    inputs: list[str] = []
    rail_ends: dict[int, str] = {}
    for column in range(dice.randint(rails - 2, rails + 1)):
        for upper in range(column % 2, rails - 1, 2):
            coupler = f"c{column}_{upper}"
            for digit in (0, 1):
                if upper + digit in rail_ends:
                    connections[rail_ends[upper + digit]] = f"{coupler},in{digit}"
                else:
                    inputs.append(f"{coupler},in{digit}")
                rail_ends[upper + digit] = f"{coupler},out{digit}"
    return netlist(connections, [*inputs, *rail_ends.values()])


def random_wiring(dice: Random) -> Json:
    """A netlist that joins terminals at random, even two terminals of the same coupler."""
    terminals = [f"c{index},{terminal}" for index in range(dice.randint(10, 40)) for terminal in TERMINALS]
    dice.shuffle(terminals)
    port_count, blind_count = 2 * dice.randint(5, 11), 2 * dice.randint(0, 2)
    inner = terminals[port_count + blind_count :]
    return netlist(dict(zip(inner[::2], inner[1::2], strict=True)), terminals[:port_count])


def netlist(connections: dict[str, str], port_terminals: list[str]) -> Json:
    ports = {f"p{index}": terminal for index, terminal in enumerate(port_terminals)}
    return {"shape": "netlist", "connections": connections, "ports": ports}
