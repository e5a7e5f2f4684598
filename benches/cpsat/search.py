"""Runs CP-SAT on a model, round after round, until an assignment is a legal routing."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from chip import Json

# Reads the solver's assignment. It returns the fields of a routed solution, or None after adding constraints that rule
# out the assignment.
Reader = Callable[[cp_model.CpSolver], Json | None]


def search(name: str, model: cp_model.CpModel, solver: cp_model.CpSolver, time_limit: float, read: Reader) -> Json:
    stats = {"pushes": 0, "seconds": 0.0}
    solution: Json = {"name": name, "nets": [], "stats": stats}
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
        if (routing := read(solver)) is not None:
            bound = {"wire_bound": round(solver.best_objective_bound)} if model.has_objective() else {}
            return solution | {"status": "routed"} | routing | bound
    return solution | {"status": "unknown", "reason": "the time limit was reached", "limit": "time"}


def tuned_solver(with_relaxation: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # The models are already pruned, and presolving them takes longer than solving them.
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.use_sat_inprocessing = False
    # The linear relaxation gives a good bound on the wire of several nets, but slows every other search.
    solver.parameters.linearization_level = int(with_relaxation)
    return solver
