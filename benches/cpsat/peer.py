"""Builds the CP-SAT model of a problem and solves it. Each net gets the model that measured fastest."""

from collections import defaultdict

from ortools.sat.python import cp_model

from chip import Arc, Json, Waveguide, waveguide
from circuits import Circuits
from colouring import Colouring
from depths import Depths
from encoding import Literal, NetEncoding
from placed_peer import solve_placed
from placed_problem import PlacedProblem
from problem import Net, Problem
from reach import Reach
from search import search, tuned_solver

# The most slack above the shortest length for which a net uses the depths model. Depths propagate better than a
# colouring, but their number grows with the slack, and they bound the wire length badly.
MOST_SLACK_FOR_DEPTHS = 20


def solve(problem: Problem | PlacedProblem, time_limit: float, minimise: bool = False, depths: bool = True) -> Json:
    """Solves `problem`, and returns a solution in lmroute's format. With `minimise`, it has a proved `wire_bound`."""
    if isinstance(problem, PlacedProblem):
        return solve_placed(problem, time_limit, minimise)
    model = cp_model.CpModel()
    pins = [pin for net in problem.nets for pin in net.pins]
    pinned = set(map(waveguide, pins))
    encodings = [encode(model, problem, net, pinned, depths and not minimise) for net in problem.nets]
    claims: dict[Waveguide, list[Literal]] = defaultdict(list)
    for encoding in encodings:
        for claimed, literal in encoding.claims:
            claims[claimed].append(literal)
    for rivals in claims.values():
        if len(rivals) > 1:
            model.add_at_most_one(rivals)
    if minimise:
        inner = [literal for rivals in claims.values() for literal in rivals]
        model.minimize(cp_model.LinearExpr.sum(inner) + problem.chip.length(pins))

    def read(solver: cp_model.CpSolver) -> Json | None:
        # Every net is read, so that all nets with a detached loop add their constraints before the next round.
        attempts = [encoding.paths(solver) for encoding in encodings]
        routing = [paths for paths in attempts if paths is not None]
        return routed(problem, routing) if len(routing) == len(attempts) else None

    has_tree = any(len(net.sinks) > 1 for net in problem.nets)
    solver = tuned_solver(with_relaxation=minimise and len(problem.nets) > 1 and not has_tree)
    return search(problem.name, model, solver, time_limit, read)


def encode(model: cp_model.CpModel, problem: Problem, net: Net, pinned: set[Waveguide], depths: bool) -> NetEncoding:
    reaches = [Reach(problem.chip, net.source, sink, pinned) for sink in net.sinks]
    if len(reaches) > 1:
        return Circuits(model, reaches)
    reach, counted = reaches[0], not net.sinks[0].is_open
    slack = max(reach.lengths, default=reach.shortest) - reach.shortest
    if counted and reach.lengths and slack <= MOST_SLACK_FOR_DEPTHS and depths:
        return Depths(model, reach)
    return Colouring(model, reach, counted)


def routed(problem: Problem, routing: list[list[list[Arc]]]) -> Json:
    nets = [
        {"name": net.name, "paths": [[problem.chip.names[arc] for arc in path] for path in paths]}
        for net, paths in zip(problem.nets, routing, strict=True)
    ]
    return {"wire_length": sum(map(problem.chip.wire_length, routing)), "nets": nets}
