"""Checks `meander` against CP-SAT on fresh random faulty chips. Exits 1 on any disagreement or open answer.

Three chips in four ask for a length within 6 of the greatest that `lmroute lengths` finds for them.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

from hexmesh import Arc, Chip, Json
from ortools.sat.python import cp_model
from solve import solve

MESHES: list[Json] = [
    {"shape": "hexagon", "radius": 1},
    {"shape": "hexagon", "radius": 2},
    {"shape": "rectangle", "rows": 3, "cols": 4},
    {"shape": "rectangle", "rows": 4, "cols": 5},
]


def random_chip(dice: random.Random, name: str) -> Json:
    problem: Json = {"name": name, "mesh": dice.choice(MESHES)}
    whole = Chip(problem)
    inner = [Arc(q, r, corner, sense) for q, r in whole.cells for corner in range(6) for sense in (1, -1)]
    couplers = list({arc.coupler_ahead(): f"{arc.q},{arc.r},{arc.side_ahead()}" for arc in inner}.values())
    broken = dice.sample(couplers, dice.randint(1, len(couplers) * 12 // 100))
    problem["faults"] = [{"coupler": name, "state": dice.choice(["bar", "cross", "dead"])} for name in broken]
    outward = sorted({port for arc in inner for port in whole.after(arc) if not whole.weight(port)})
    source, sink = dice.sample(dice.choice([outward, [arc for arc in inner if arc.sense > 0]]), 2)
    if whole.weight(sink) and dice.random() < 0.5:
        sink = sink.reverse()
    problem["nets"] = [{"name": "n", "source": str(source.reverse()), "sinks": [{"pin": str(sink)}]}]
    return problem


def cannot_balance(problem: Json, time_limit: float) -> bool:
    """Whether no set of the right number of waveguides has as many at one end of each coupler as at the other.

    Every path is such a set. Near the greatest length CP-SAT refutes this in a moment, and the circuit not in minutes.
    """
    chip, net = Chip(problem), problem["nets"][0]
    source, sink = Arc.parse(net["source"]), Arc.parse(net["sinks"][0]["pin"])
    model = cp_model.CpModel()
    arcs = {arc for arc in chip.distances(source, sink, chip.after) if chip.weight(arc)}
    waveguides = sorted({arc._replace(sense=1) for arc in arcs} - {pin._replace(sense=1) for pin in (source, sink)})
    used = {arc: model.new_bool_var("") for arc in waveguides}
    at_head = used | {arc.reverse(): variable for arc, variable in used.items()} | {source: 1, sink.reverse(): 1}
    for arc in at_head:
        exits = chip.after(arc)
        entries = chip.before(exits[0]) if exits else [arc]
        model.add(sum(at_head.get(a, 0) for a in entries) == sum(at_head.get(a.reverse(), 0) for a in exits))
    model.add(sum(used.values()) + chip.weight(source) + chip.weight(sink) == net["sinks"][0]["length"])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = time_limit
    return bool(solver.solve(model) == cp_model.INFEASIBLE)


def as_lines(problems: list[Json]) -> str:
    return "".join(json.dumps(problem) + "\n" for problem in problems)


def ask(lmroute: str, command: str, problems: list[Json]) -> list[Json]:
    words = [lmroute, command, "-", "--json", "--time-limit", "1"]
    output = subprocess.run(words, input=as_lines(problems), stdout=subprocess.PIPE, text=True, check=False).stdout
    return [json.loads(line) for line in output.splitlines()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lmroute", help="the binary to check")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=60.0, help="for CP-SAT; lmroute gets 1 s")
    parser.add_argument("--keep", type=Path, help="write the problems to this .jsonl file")
    args = parser.parse_args()
    dice = random.Random(args.seed)
    problems = [random_chip(dice, f"check-{args.seed}-{index}") for index in range(args.count)]
    for problem, answer in zip(problems, ask(args.lmroute, "lengths", problems), strict=True):
        greatest = max(answer["connections"][0]["routed"], default=20)
        near = max(0, greatest + dice.choice([-6, -4, -2, -2, 0, 0, 2, 2, 4]))
        problem["nets"][0]["sinks"][0]["length"] = near if dice.random() < 0.75 else dice.randint(0, greatest)
    if args.keep:
        args.keep.write_text(as_lines(problems))
    tally: Counter[str] = Counter()
    for problem, answer in zip(problems, ask(args.lmroute, "route", problems), strict=True):
        ours = answer["status"]
        theirs = "infeasible" if cannot_balance(problem, args.time_limit) else solve(problem, args.time_limit)["status"]
        agrees = ours == theirs != "unknown"
        tally[f"both {ours}" if agrees else "differ"] += 1
        if not agrees:
            print(f"meander {ours}, CP-SAT {theirs}: {json.dumps(problem)}", flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in sorted(tally.items())))
    return int(tally["differ"] > 0)


if __name__ == "__main__":
    sys.exit(main())
