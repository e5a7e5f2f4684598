"""A connection as a set of waveguides, without directions.

The set has as many waveguides at one end of each junction as at the other, and its size is the length. Such a set is a
path plus loops. A loop that shares a junction with the path becomes part of it when that coupler changes state, so only
loose loops are wrong, and they are cut off as they turn up.
"""

from ortools.sat.python import cp_model

from chip import Arc, opposite, waveguide
from encoding import Literal, require_length
from loops import follow, loop_regions, pair_passes, splice_loop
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
        exits = pair_passes(self.chip, held)
        while True:
            path = follow(exits, self.reach.source, self.reach.sink)
            if self.chip.length(path) >= self.reach.lengths.start:
                return [path]
            loops = held - {*path, *map(opposite, path)}
            if not splice_loop(self.chip, path, loops, exits):
                self.forbid_loose(loops)
                return None

    def forbid_loose(self, loops: set[Arc]) -> None:
        """A waveguide among a loose loop's junctions may be used only with one that leads out from them."""
        for region in loop_regions(self.chip, loops):
            ends = {arc for arc in region if arc in self.holds}
            inside = {arc for arc in ends if opposite(arc) in ends}
            entered = self.model.new_bool_var("")
            self.model.add_bool_or([~entered, *(self.holds[arc] for arc in sorted(ends - inside))])
            self.model.add_bool_and([~self.holds[arc] for arc in sorted(inside)]).only_enforce_if(~entered)
