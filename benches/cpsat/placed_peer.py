"""Builds the CP-SAT model of a circuit to be placed, and solves it. Each path is a set of waveguides."""

from collections import defaultdict

from ortools.sat.python import cp_model

from chip import TERMINALS, Arc, Json, Waveguide, opposite, waveguide
from encoding import Literal
from loops import loop_regions
from parity import arc_levels, oddness
from placed_colouring import Choices, PlacedColouring
from placed_problem import Connection, Pin, PlacedProblem, Terminal
from placed_solution import placed_solution
from placement import Placement
from problem import UNLIMITED
from search import search, tuned_solver


def solve_placed(problem: PlacedProblem, time_limit: float, minimise: bool = False) -> Json:
    model = cp_model.CpModel()
    circuit = PlacedModel(model, problem)
    if minimise:
        model.minimize(
            cp_model.LinearExpr.sum([used for net in circuit.nets.values() for used in net.inner_literals()])
        )
    return search(problem.name, model, tuned_solver(with_relaxation=minimise), time_limit, circuit.read)


class PlacedModel:
    def __init__(self, model: cp_model.CpModel, problem: PlacedProblem) -> None:
        self.model, self.problem, self.chip = model, problem, problem.chip
        self.placement = Placement(model, problem)
        self.pinned = {waveguide(pin) for pin in problem.pins() if isinstance(pin, Arc)}
        self.nets = {net.name: self.add_net(net) for net in problem.nets}
        self.drains = {terminal: self.add_drain(terminal) for terminal in problem.drains()}
        self.keep_apart([*self.nets.values(), *self.drains.values()])
        related = {name for relation in problem.relations for name in (*relation.add, *relation.subtract)}
        self.levels = arc_levels(self.chip)
        # The length of each net that has a rule on its length. Other nets need none, and may simply drop their loops.
        self.lengths = {
            net.name: self.add_length(net)
            for net in problem.nets
            if net.name in related or (net.least, net.most) != (0, UNLIMITED)
        }
        for add, subtract, least, most in problem.relations:
            terms = [*(self.lengths[name] for name in add), *(-self.lengths[name] for name in subtract)]
            model.add_linear_constraint(cp_model.LinearExpr.sum(terms), least, most)

    def choose_one(self, arcs: list[Arc]) -> Choices:
        choices = {arc: self.model.new_bool_var("") for arc in arcs}
        self.model.add_exactly_one(choices.values())
        return choices

    def choices(self, pin: Pin, is_source: bool) -> Choices:
        if isinstance(pin, Terminal):
            entering = self.placement.entering[pin]
            return {opposite(arc) if is_source else arc: literal for arc, literal in entering.items()}
        if pin is not None:
            return self.choose_one([pin])
        free = [arc for arc in self.chip.wiring.inward_ports.values() if waveguide(arc) not in self.pinned]
        return self.choose_one([arc if is_source else opposite(arc) for arc in free])

    def add_net(self, net: Connection) -> PlacedColouring:
        own = {waveguide(pin) for pin in (net.source, net.sink) if isinstance(pin, Arc)}
        barred = (self.pinned - own) | self.problem.blind
        sums = [
            relation.most for relation in self.problem.relations if net.name in relation.add and not relation.subtract
        ]
        most = min([net.most, *sums])
        if isinstance(net.source, Arc) and net.source == net.sink:
            barred = set(map(waveguide, range(len(self.chip.names)))) - own
        firsts, lasts = self.choices(net.source, is_source=True), self.choices(net.sink, is_source=False)
        return PlacedColouring(self.model, self.chip, firsts, lasts, barred, most)

    def add_drain(self, terminal: Terminal) -> PlacedColouring:
        # An arc with no junction ahead ends at a port, a blind terminal or a dead coupler.
        outlets = [arc for arc in range(len(self.chip.names)) if arc not in self.chip.junction_ahead]
        firsts, lasts = self.choices(terminal, is_source=True), self.choose_one(outlets)
        return PlacedColouring(self.model, self.chip, firsts, lasts, self.pinned, UNLIMITED)

    def keep_apart(self, colourings: list[PlacedColouring]) -> None:
        """Allows one path on each waveguide, and no path through a splitter."""
        claims: dict[Waveguide, list[Literal]] = defaultdict(list)
        for colouring in colourings:
            for guide, literal in colouring.used.items():
                claims[guide].append(literal)
        for rivals in claims.values():
            self.model.add_at_most_one(rivals)
        for arc, blocked in self.placement.blocked.items():
            self.model.add_at_most_one([blocked, *(other.passes[arc] for other in colourings if arc in other.passes)])

    def add_length(self, net: Connection) -> cp_model.LinearExpr:
        colouring = self.nets[net.name]
        inner = colouring.inner_literals()
        length: cp_model.LinearExpr = self.model.new_int_var(0, len(inner), "")
        if self.levels and (net.source is None or net.source != net.sink):
            odd = oddness(self.model, self.levels, net, colouring)
            length = 2 * self.model.new_int_var(0, len(inner) // 2, "") + odd
        self.model.add(cp_model.LinearExpr.sum(inner) == length)
        self.model.add_linear_constraint(length, net.least, net.most)
        return length

    def read(self, solver: cp_model.CpSolver) -> Json | None:
        traces = {name: net.trace(solver, with_loops=name in self.lengths) for name, net in self.nets.items()}
        regions = [region for _, loops in traces.values() for region in loop_regions(self.chip, loops)]
        # Another net could use the same detached loop next, so the loop is forbidden for every net with a length.
        for region in regions:
            for name in self.lengths:
                self.nets[name].forbid_loose(region)
        if regions:
            return None
        paths = {name: path for name, (path, _) in traces.items()}
        drains = {terminal: drain.trace(solver, with_loops=False)[0] for terminal, drain in self.drains.items()}
        terminals = [Terminal(splitter.name, name) for splitter in self.problem.splitters for name in TERMINALS]
        entering = {terminal: self.placement.arc_entering(solver, terminal) for terminal in terminals}
        return placed_solution(self.problem, paths, drains, entering)
