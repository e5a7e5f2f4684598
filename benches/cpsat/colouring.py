"""A connection as a set of waveguides, without directions.

The set has as many waveguides at one end of each junction as at the other, and its size is the length. Such a set is a
path plus loops. A loop that shares a junction with the path becomes part of it when that coupler changes state, so only
loose loops are wrong, and they are cut off as they turn up.
"""

from ortools.sat.python import cp_model

from chip import Arc, Junction, opposite, waveguide
from encoding import Literal, require_length
from reach import Reach


class Colouring:
    def __init__(self, model: cp_model.CpModel, reach: Reach, counted: bool) -> None:
        self.model, self.reach, self.chip = model, reach, reach.chip
        inner = [arc for arc in reach.arcs if arc not in (reach.source, reach.sink)]
        used = {guide: model.new_bool_var("") for guide in sorted(set(map(waveguide, inner)))}
        self.claims = list(used.items())
        # Whether the net holds the end of a waveguide by which this arc enters a junction.
        self.holds: dict[Arc, Literal] = {end: used[waveguide(arc)] for arc in inner for end in (arc, opposite(arc))}
        if reach.source != reach.sink:
            self.holds |= dict.fromkeys([reach.source, opposite(reach.sink)], model.new_constant(1))
        for near, far in self.chip.junctions:
            ends = [[self.holds[arc] for arc in end if arc in self.holds] for end in (near, far)]
            if any(ends):
                model.add(sum(ends[0]) == sum(ends[1]))
        if counted or not reach.lengths:
            require_length(model, list(used.values()), self.chip.length([*{reach.source, reach.sink}]), reach.lengths)

    def paths(self, solver: cp_model.CpSolver) -> list[list[Arc]] | None:
        held = {arc for arc, literal in self.holds.items() if solver.boolean_value(literal)}
        exits: dict[Arc, Arc] = {}
        for junction in {self.chip.junction_ahead[arc] for arc in held}:
            pair_up(exits, *([arc for arc in end if arc in held] for end in junction))
        while True:
            path = [self.reach.source]
            while path[-1] != self.reach.sink:
                path.append(exits[path[-1]])
            if self.chip.length(path) >= self.reach.lengths.start:
                return [path]
            loops = held - {*path, *map(opposite, path)}
            if not self.splice_loop(path, loops, exits):
                self.forbid_loose(loops)
                return None

    def splice_loop(self, path: list[Arc], loops: set[Arc], exits: dict[Arc, Arc]) -> bool:
        """Changes the state of one coupler that the path shares with a loop, if there is any."""
        for arc in path[:-1]:
            near = self.chip.junction_ahead[arc].near
            if loops.intersection(near):
                pair_up(exits, [near[1], near[0]], [opposite(exits[entering]) for entering in near])
                return True
        return False

    def forbid_loose(self, loops: set[Arc]) -> None:
        """A waveguide among a loose loop's junctions may be used only with one that leads out from them."""
        while loops:
            junctions = self.junctions_of_loop(min(loops), loops)
            ends = {arc for junction in junctions for end in junction for arc in end if arc in self.holds}
            inside = {arc for arc in ends if opposite(arc) in ends}
            entered = self.model.new_bool_var("")
            self.model.add_bool_or([~entered, *(self.holds[arc] for arc in sorted(ends - inside))])
            self.model.add_bool_and([~self.holds[arc] for arc in sorted(inside)]).only_enforce_if(~entered)
            loops = loops - ends

    def junctions_of_loop(self, start: Arc, loops: set[Arc]) -> set[Junction]:
        found: set[Junction] = set()
        pending = [start]
        while pending:
            junction = self.chip.junction_ahead[pending.pop()]
            if junction not in found:
                found.add(junction)
                pending += [opposite(arc) for end in junction for arc in end if arc in loops]
        return found


def pair_up(exits: dict[Arc, Arc], near: list[Arc], far: list[Arc]) -> None:
    for one, other in zip(near, far, strict=True):
        exits[one], exits[other] = opposite(other), opposite(one)
