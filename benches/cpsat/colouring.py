"""Models a connection as a colouring: the set of waveguides that it uses, without directions.

The set has as many waveguides at one end of each junction as at the other, and its size is the length. Such a set is a
path plus loops. A loop that shares a junction with the path joins the path when that coupler changes state. So only
loose loops, which do not touch the path, are wrong. Each is forbidden by a new constraint when it turns up.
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
        # For each arc that enters a junction, the literal that says whether the net uses that end of the waveguide.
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
        """Forbids loose `loops`: a waveguide between their junctions may be used only if one leading out is too."""
        for region in loop_regions(self.chip, loops):
            ends = {arc for arc in region if arc in self.holds}
            inside = {arc for arc in ends if opposite(arc) in ends}
            entered = self.model.new_bool_var("")
            self.model.add_bool_or([~entered, *(self.holds[arc] for arc in sorted(ends - inside))])
            self.model.add_bool_and([~self.holds[arc] for arc in sorted(inside)]).only_enforce_if(~entered)
