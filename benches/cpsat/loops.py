"""Turns a set of waveguides into a path, by pairing them at each junction and splicing in the loops that touch it."""

from collections.abc import Iterator

from chip import Arc, Chip, Junction, opposite


def pair_passes(chip: Chip, held: set[Arc]) -> dict[Arc, Arc]:
    """For each arc in `held`, the arc by which its light leaves the junction ahead."""
    exits: dict[Arc, Arc] = {}
    for junction in {chip.junction_ahead[arc] for arc in held}:
        pair_up(exits, *([arc for arc in end if arc in held] for end in junction))
    return exits


def pair_up(exits: dict[Arc, Arc], near: list[Arc], far: list[Arc]) -> None:
    for one, other in zip(near, far, strict=True):
        exits[one], exits[other] = opposite(other), opposite(one)


def follow(exits: dict[Arc, Arc], first: Arc, last: Arc) -> list[Arc]:
    path = [first]
    while path[-1] != last:
        path.append(exits[path[-1]])
    return path


def splice_loop(chip: Chip, path: list[Arc], loops: set[Arc], exits: dict[Arc, Arc]) -> bool:
    """Joins a loop to the path by switching a coupler that they share. Returns False if they share none."""
    for arc in path[:-1]:
        near = chip.junction_ahead[arc].near
        if loops.intersection(near):
            pair_up(exits, [near[1], near[0]], [opposite(exits[entering]) for entering in near])
            return True
    return False


def loop_regions(chip: Chip, loops: set[Arc]) -> Iterator[set[Arc]]:
    """For each group of loops that touch each other, yields all arcs that enter the group's junctions."""
    while loops:
        found: set[Junction] = set()
        pending = [min(loops)]
        while pending:
            junction = chip.junction_ahead[pending.pop()]
            if junction not in found:
                found.add(junction)
                pending += [opposite(arc) for end in junction for arc in end if arc in loops]
        region = {arc for junction in found for end in junction for arc in end}
        yield region
        loops = loops - region
