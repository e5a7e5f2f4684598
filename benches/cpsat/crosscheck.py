"""Checks `meander` against CP-SAT on fresh random faulty chips. Exits 1 on any disagreement or open answer.

CP-SAT first finds each chip's greatest length. Three chips in four then ask for a length within 6 of it.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

from hexmesh import Arc, Chip, Json
from solve import solve

MESHES: list[Json] = [
    {"shape": "hexagon", "radius": 1},
    {"shape": "hexagon", "radius": 2},
    {"shape": "rectangle", "rows": 3, "cols": 4},
    {"shape": "rectangle", "rows": 4, "cols": 5},
]


def random_chip(dice: random.Random, name: str, time_limit: float) -> Json:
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
    pin: Json = {"pin": str(sink)}
    problem["nets"] = [{"name": "n", "source": str(source.reverse()), "sinks": [pin]}]
    greatest = solve(problem, time_limit, longest=True).get("wire_length", 20)
    near = greatest + dice.choice([-6, -4, -2, -2, 0, 0, 2, 2, 4])
    pin["length"] = max(0, near) if dice.random() < 0.75 else dice.randint(0, greatest)
    return problem


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lmroute", help="the binary to check")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=60.0, help="for CP-SAT; lmroute gets 1 s")
    parser.add_argument("--keep", type=Path, help="write the problems to this .jsonl file")
    args = parser.parse_args()
    dice = random.Random(args.seed)
    problems = [random_chip(dice, f"check-{args.seed}-{index}", args.time_limit) for index in range(args.count)]
    lines = "".join(json.dumps(problem) + "\n" for problem in problems)
    if args.keep:
        args.keep.write_text(lines)
    command = [args.lmroute, "route", "-", "--json", "--time-limit", "1"]
    answers = subprocess.run(command, input=lines, stdout=subprocess.PIPE, text=True, check=False).stdout
    tally: Counter[str] = Counter()
    for problem, answer in zip(problems, answers.splitlines(), strict=True):
        ours, theirs = json.loads(answer)["status"], solve(problem, args.time_limit)["status"]
        agrees = ours == theirs != "unknown"
        tally[f"both {ours}" if agrees else "differ"] += 1
        if not agrees:
            print(f"meander {ours}, CP-SAT {theirs}: {json.dumps(problem)}")
    print(", ".join(f"{count} {verdict}" for verdict, count in sorted(tally.items())))
    return int(tally["differ"] > 0)


if __name__ == "__main__":
    sys.exit(main())
