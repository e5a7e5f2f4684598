"""Tells the solver that a path's ends fix the parity of its length, which it would otherwise learn by enumeration."""

from ortools.sat.python import cp_model

from chip import Arc, Chip
from encoding import Literal
from placed_colouring import PlacedColouring
from placed_problem import Connection, Terminal


def arc_phases(chip: Chip) -> dict[Arc, int] | None:
    """0 or 1 for each arc, changing at every pass. Lattices have such phases, and netlists need not."""
    phases: dict[Arc, int] = {}
    for root in range(len(chip.names)):
        pending = [] if root in phases else [(root, 0)]
        while pending:
            arc, phase = pending.pop()
            if arc not in phases:
                phases[arc] = phase
                pending += [(other, 1 - phase) for other in (*chip.after[arc], *chip.before[arc])]
            elif phases[arc] != phase:
                return None
    return phases


def oddness(model: cp_model.CpModel, phases: dict[Arc, int], net: Connection, colouring: PlacedColouring) -> Literal:
    """Whether the length of a net between two different pins is odd."""
    odd_ends = []
    for pin, choices in ((net.source, colouring.firsts), (net.sink, colouring.lasts)):
        # A port adds an arc but no length. One at a terminal is the whole path, and the other pin accounts for it.
        ports = {arc for arc in choices if not colouring.chip.weight(arc) and not isinstance(pin, Terminal)}
        odd_ends.append(model.new_bool_var(""))
        model.add_exactly_one([~odd_ends[-1], *(choices[arc] for arc in choices if phases[arc] != (arc in ports))])
    odd = model.new_bool_var("")
    model.add_bool_xor([odd, *odd_ends])
    return odd
