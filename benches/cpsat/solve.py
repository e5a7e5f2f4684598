"""Routes single connections with OR-Tools CP-SAT, the peer that `meander` is compared with.

It reads a .json or .jsonl problem file (- for standard input) whose pins are arcs, and prints one solution a line
in lmroute's format. `stats.seconds` is the solver's time alone; building the model is not counted.
"""

import argparse
import json
import sys
from pathlib import Path

from hexmesh import Arc, Chip, Json
from ortools.sat.python import cp_model

UNLIMITED = 10**7


def solve(problem: Json, time_limit: float) -> Json:
    if len(problem["nets"]) != 1 or len(problem["nets"][0]["sinks"]) != 1:
        raise ValueError("the CP-SAT model covers one connection only")
    net = problem["nets"][0]
    chip, source, sink = Chip(problem), Arc.parse(net["source"]), Arc.parse(net["sinks"][0]["pin"])
    wanted = net["sinks"][0].get("length")
    least, most = (0, UNLIMITED) if wanted is None else wanted if isinstance(wanted, list) else (wanted, wanted)

    ahead, behind = chip.distances(source, sink, chip.after), chip.distances(sink, source, chip.before)
    arcs = [arc for arc in ahead if arc in behind and ahead[arc] + behind[arc] - chip.weight(arc) <= most]
    node = {arc: index for index, arc in enumerate(dict.fromkeys([source, sink, *arcs]))}

    model = cp_model.CpModel()
    used = {arc: model.new_bool_var("") for arc in node}
    passes = {
        (arc, following): model.new_bool_var("")
        for arc in node
        for following in chip.after(arc)
        if following in node and arc != sink and following != source
    }
    skips = [(index, index, ~used[arc]) for arc, index in node.items() if arc not in (source, sink)]
    closing = (node[sink], node[source], model.new_constant(1))
    model.add_circuit([*((node[a], node[b], taken) for (a, b), taken in passes.items()), *skips, closing])
    model.add_bool_and([used[source], used[sink]])
    for arc in node:
        if arc.sense > 0 and arc.reverse() in node:
            model.add_at_most_one([used[arc], used[arc.reverse()]])
    length = sum(chip.weight(arc) * used[arc] for arc in node)
    model.add_linear_constraint(length, least, most)
    model.add(length == 2 * model.new_int_var(0, len(node), "") + ahead.get(sink, 0) % 2)
    if wanted is None:
        model.minimize(length)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # With the circuit in its linear relaxation it is faster, and can refute lengths near the greatest that fits.
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = time_limit
    outcome = solver.solve(model)
    stats = {"pushes": solver.num_branches, "seconds": solver.wall_time}
    solution: Json = {"name": problem.get("name", ""), "nets": [], "stats": stats}
    if outcome == cp_model.INFEASIBLE:
        return solution | {"status": "infeasible", "reason": "proved by CP-SAT"}
    if outcome not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return solution | {"status": "unknown", "reason": "the time limit was reached", "limit": "time"}
    onward = {a: b for (a, b), taken in passes.items() if solver.boolean_value(taken)}
    path = [source]
    while path[-1] != sink:
        path.append(onward[path[-1]])
    nets = [{"name": net["name"], "paths": [[str(arc) for arc in path]]}]
    return solution | {"status": "routed", "wire_length": sum(map(chip.weight, path)), "nets": nets}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS")
    args = parser.parse_args()
    all_routed = True
    try:
        text = sys.stdin.read() if args.file == "-" else Path(args.file).read_text(encoding="utf-8-sig")
        for document in [text] if args.file.endswith(".json") else filter(str.strip, text.splitlines()):
            solution = solve(json.loads(document), args.time_limit)
            all_routed &= solution["status"] == "routed"
            print(json.dumps(solution), flush=True)
    except (OSError, ValueError, KeyError) as error:
        print(f"error: {args.file}: {error}; give it single connections as JSON, with arcs for pins", file=sys.stderr)
        return 2
    return int(not all_routed)


if __name__ == "__main__":
    sys.exit(main())
