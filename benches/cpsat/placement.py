"""Models where the splitters stand: on which coupler, facing which way, and with which terminal on which arc."""

from collections import defaultdict

from ortools.sat.python import cp_model

from chip import TERMINALS, Arc
from encoding import Literal
from placed_problem import PlacedProblem, Splitter, Terminal

ENDS = (TERMINALS[:2], TERMINALS[2:])


class Placement:
    def __init__(self, model: cp_model.CpModel, problem: PlacedProblem) -> None:
        self.model, self.chip = model, problem.chip
        # For each terminal, the arcs by which light might enter it.
        self.entering: dict[Terminal, dict[Arc, Literal]] = defaultdict(dict)
        guests = defaultdict(list)
        for splitter in problem.splitters:
            couplers = [splitter.at] if splitter.at else list(self.chip.wiring.couplers)
            healthy = [coupler for coupler in couplers if coupler not in self.chip.faults]
            seats = [(coupler, self.add_seat(splitter, coupler, turned)) for coupler in healthy for turned in (0, 1)]
            model.add_exactly_one(literal for _, literal in seats)
            for coupler, literal in seats:
                guests[coupler].append(literal)
        # For each arc, a literal that says whether a splitter stands on the coupler that the arc enters.
        self.blocked: dict[Arc, Literal] = {}
        for coupler, literals in guests.items():
            taken = model.new_bool_var("")
            model.add_exactly_one([~taken, *literals])
            self.blocked |= dict.fromkeys(self.chip.wiring.couplers[coupler].values(), taken)

    def add_seat(self, splitter: Splitter, coupler: str, turned: int) -> Literal:
        seat = self.model.new_bool_var("")
        for own_end, coupler_end in zip(ENDS, ENDS[::-1] if turned else ENDS, strict=True):
            arcs = [self.chip.wiring.couplers[coupler][terminal] for terminal in coupler_end]
            numberings = [(self.model.new_bool_var(""), order) for order in (arcs, arcs[::-1])]
            self.model.add_exactly_one([~seat, *(literal for literal, _ in numberings)])
            for literal, order in numberings:
                for name, arc in zip(own_end, order, strict=True):
                    self.entering[Terminal(splitter.name, name)][arc] = literal
        return seat

    def arc_entering(self, solver: cp_model.CpSolver, terminal: Terminal) -> Arc:
        return next(arc for arc, literal in self.entering[terminal].items() if solver.boolean_value(literal))
