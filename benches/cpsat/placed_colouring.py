"""Models a net or a drain of a placed circuit as a set of waveguides. The solver chooses the first and the last arc.

At each end of a waveguide in the set, the path starts, stops or passes on. Every junction has as many passes at one end
as at the other.
"""

from collections import deque

from ortools.sat.python import cp_model

from chip import Arc, Chip, Waveguide, opposite, waveguide
from encoding import Literal
from loops import follow, pair_passes, splice_loop

# The arcs that a pin might be on, each with a literal that chooses it. Exactly one of the literals is true.
Choices = dict[Arc, Literal]


class PlacedColouring:
    def __init__(
        self, model: cp_model.CpModel, chip: Chip, firsts: Choices, lasts: Choices, barred: set[Waveguide], most: int
    ) -> None:
        self.model, self.chip, self.firsts, self.lasts = model, chip, firsts, lasts
        ahead, behind = spread(chip, firsts, chip.after, barred), spread(chip, lasts, chip.before, barred)
        arcs = {arc for arc in ahead if arc in behind and ahead[arc] + behind[arc] - chip.weight(arc) <= most}
        self.used = {guide: model.new_bool_var("") for guide in sorted(set(map(waveguide, arcs)))}
        model.add_bool_and(~literal for pin in (firsts, lasts) for arc, literal in pin.items() if arc not in arcs)
        # For each arc, a literal that says whether the path passes the junction ahead by the arc's waveguide, in either
        # direction.
        self.passes: dict[Arc, Literal] = {}
        for guide in self.used:
            self.add_end(2 * guide)
            self.add_end(opposite(2 * guide))
        for junction in chip.junctions:
            near, far = ([self.passes[arc] for arc in end if arc in self.passes] for end in junction)
            if near or far:
                model.add(sum(near) == sum(far))

    def add_end(self, arc: Arc) -> None:
        used = self.used[waveguide(arc)]
        ways = [pin[end] for pin, end in ((self.firsts, opposite(arc)), (self.lasts, arc)) if end in pin]
        if arc not in self.chip.junction_ahead:
            self.model.add_exactly_one([~used, *ways])
        elif ways:
            self.passes[arc] = self.model.new_bool_var("")
            self.model.add_exactly_one([~used, self.passes[arc], *ways])
        else:
            self.passes[arc] = used

    def inner_literals(self) -> list[Literal]:
        """The literals of the waveguides that are not ports. The number of true ones is the path's length."""
        return [literal for guide, literal in self.used.items() if guide not in self.chip.port_waveguides]

    def trace(self, solver: cp_model.CpSolver, with_loops: bool) -> tuple[list[Arc], set[Arc]]:
        """Reads the path from the solver. If `with_loops`, also returns the loops that could not be joined to it."""
        first, last = (
            next(arc for arc, literal in pin.items() if solver.boolean_value(literal))
            for pin in (self.firsts, self.lasts)
        )
        held = {arc for arc, literal in self.passes.items() if solver.boolean_value(literal)}
        exits = pair_passes(self.chip, held)
        while True:
            path = follow(exits, first, last)
            loops = held - {*path, *map(opposite, path)} if with_loops else set()
            if not splice_loop(self.chip, path, loops, exits):
                return path, loops

    def forbid_loose(self, region: set[Arc]) -> None:
        """Forbids a detached loop in `region`: a path that passes there must start there or enter from outside."""
        ends = sorted(arc for arc in region if arc in self.passes)
        inside = [arc for arc in ends if opposite(arc) in region]
        ways_in = [self.passes[arc] for arc in ends if opposite(arc) not in region]
        starts = [self.firsts[arc] for arc in inside if arc in self.firsts]
        entered = self.model.new_bool_var("")
        self.model.add_bool_or([~entered, *ways_in, *starts])
        self.model.add_bool_and([~self.passes[arc] for arc in inside]).only_enforce_if(~entered)


def spread(chip: Chip, origins: Choices, steps: list[list[Arc]], barred: set[Waveguide]) -> dict[Arc, int]:
    """The least length from any of `origins` to each arc, both included."""
    found = {arc: chip.weight(arc) for arc in sorted(origins, key=chip.weight) if waveguide(arc) not in barred}
    queue = deque(found)
    while queue:
        arc = queue.popleft()
        for other in steps[arc]:
            if other not in found and waveguide(other) not in barred:
                found[other] = found[arc] + chip.weight(other)
                queue.append(other)
    return found
