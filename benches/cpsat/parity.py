"""Tells the solver that a path's ends fix the parity of its length. Otherwise the solver must try every path."""

from ortools.sat.python import cp_model

from chip import Arc, Chip
from encoding import Literal
from placed_colouring import PlacedColouring
from placed_problem import Connection, Terminal


def arc_levels(chip: Chip) -> dict[Arc, int] | None:
    """A level of 0 or 1 for each arc that flips at every pass. Returns None if the chip has no such levels."""
    levels: dict[Arc, int] = {}
    for root in range(len(chip.names)):
        pending = [] if root in levels else [(root, 0)]
        while pending:
            arc, level = pending.pop()
            if arc not in levels:
                levels[arc] = level
                pending += [(other, 1 - level) for other in (*chip.after[arc], *chip.before[arc])]
            elif levels[arc] != level:
                return None
    return levels


def oddness(model: cp_model.CpModel, levels: dict[Arc, int], net: Connection, colouring: PlacedColouring) -> Literal:
    """A literal that holds if the length of `net` is odd. The net's two pins must differ."""
    odd_ends = []
    for pin, choices in ((net.source, colouring.firsts), (net.sink, colouring.lasts)):
        # A port adds an arc but no length, so it flips the parity. A port at a splitter's terminal is the whole path,
        # and is counted at the other pin only.
        ports = {arc for arc in choices if not colouring.chip.weight(arc) and not isinstance(pin, Terminal)}
        odd_ends.append(model.new_bool_var(""))
        model.add_exactly_one([~odd_ends[-1], *(choices[arc] for arc in choices if levels[arc] != (arc in ports))])
    odd = model.new_bool_var("")
    model.add_bool_xor([odd, *odd_ends])
    return odd
