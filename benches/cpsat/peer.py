"""Builds the CP-SAT model of a problem and solves it. Each choice here is the one that was measured fastest."""

from collections import defaultdict

from ortools.sat.python import cp_model

from chip import Arc, Json, Waveguide, waveguide
from circuits import Circuits
from colouring import Colouring
from depths import Depths
from encoding import Literal, NetEncoding
from problem import Net, Problem
from reach import Reach

# Depths propagate better than a colouring, but their number grows with the slack, and they bound the wire length badly.
MOST_SLACK_FOR_DEPTHS = 20


def solve(problem: Problem, time_limit: float, minimise: bool = False) -> Json:
    """A solution in lmroute's format. With `minimise` it has a `wire_bound`, proved to be no more than the least."""
    model = cp_model.CpModel()
    pins = [pin for net in problem.nets for pin in net.pins]
    pinned = set(map(waveguide, pins))
    encodings = [encode(model, problem, net, pinned, minimise) for net in problem.nets]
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

    has_tree = any(len(net.sinks) > 1 for net in problem.nets)
    solver = tuned_solver(with_relaxation=minimise and len(problem.nets) > 1 and not has_tree)
    stats = {"pushes": 0, "seconds": 0.0}
    solution: Json = {"name": problem.name, "nets": [], "stats": stats}
    while stats["seconds"] < time_limit:
        solver.parameters.max_time_in_seconds = time_limit - stats["seconds"]
        outcome = solver.solve(model)
        stats["pushes"] += solver.num_branches
        stats["seconds"] += solver.wall_time
        if outcome == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
        if outcome == cp_model.INFEASIBLE:
            return solution | {"status": "infeasible", "reason": "proved by CP-SAT"}
        if outcome == cp_model.UNKNOWN:
            break
        # Every net is asked, so that each with a loose loop adds its cut before the next round.
        attempts = [encoding.paths(solver) for encoding in encodings]
        routing = [paths for paths in attempts if paths is not None]
        if len(routing) == len(attempts):
            bound = {"wire_bound": round(solver.best_objective_bound)} if minimise else {}
            return solution | routed(problem, routing) | bound
    return solution | {"status": "unknown", "reason": "the time limit was reached", "limit": "time"}


def encode(model: cp_model.CpModel, problem: Problem, net: Net, pinned: set[Waveguide], minimise: bool) -> NetEncoding:
    reaches = [Reach(problem.chip, net.source, sink, pinned) for sink in net.sinks]
    if len(reaches) > 1:
        return Circuits(model, reaches)
    reach, counted = reaches[0], not net.sinks[0].is_open
    slack = max(reach.lengths, default=reach.shortest) - reach.shortest
    if counted and reach.lengths and slack <= MOST_SLACK_FOR_DEPTHS and not minimise:
        return Depths(model, reach)
    return Colouring(model, reach, counted)


def tuned_solver(with_relaxation: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # The models come pruned, and simplifying them takes longer than solving them.
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.use_sat_inprocessing = False
    # The linear relaxation bounds the wire length of several colourings well, and slows every other search.
    solver.parameters.linearization_level = int(with_relaxation)
    return solver


def routed(problem: Problem, routing: list[list[list[Arc]]]) -> Json:
    nets = [
        {"name": net.name, "paths": [[problem.chip.names[arc] for arc in path] for path in paths]}
        for net, paths in zip(problem.nets, routing, strict=True)
    ]
    return {"status": "routed", "wire_length": sum(map(problem.chip.wire_length, routing)), "nets": nets}
