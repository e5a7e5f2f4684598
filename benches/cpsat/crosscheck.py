"""Checks lmroute against CP-SAT on fresh random problems. Exits 1 if they disagree, or if lmroute leaves one open.

`connections` are single connections on faulty chips; three in four ask for a length within 6 of the greatest that
`lmroute lengths` finds. `requests` are sets of 2 to 9 nets on small lattices and netlists; about half are impossible.
`placed` are filters and delay lines whose splitters and ports are free or fixed, on up to seven cells or as netlists.
The conflicts and wire bounds in lmroute's answers are checked too.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path
from random import Random

from chip import Json
from judge import Judge, Verdict
from placed_problem import read_any_problem
from random_connections import length_near, random_connection
from random_placed import random_placed
from random_requests import random_request

DEFAULT_COUNTS = {"connections": 1000, "requests": 2000, "placed": 300}


def as_lines(problems: list[Json]) -> str:
    return "".join(json.dumps(problem) + "\n" for problem in problems)


def ask(command: list[str], problems: list[Json]) -> list[Json]:
    words = [*command, "-", "--json", "--time-limit", "1"]
    run = subprocess.run(words, input=as_lines(problems), stdout=subprocess.PIPE, text=True, check=False)
    answers = [json.loads(line) for line in run.stdout.splitlines()]
    if len(answers) != len(problems):
        sys.exit(f"error: {' '.join(words)} answered {len(answers)} of {len(problems)} and exited {run.returncode}")
    return answers


def random_problems(lmroute: str, kind: str, count: int, seed: int) -> list[Json]:
    dice = Random(seed)
    if kind == "requests":
        return [random_request(dice, f"request-{seed}-{index}") for index in range(count)]
    if kind == "placed":
        return [random_placed(dice, f"placed-{seed}-{index}") for index in range(count)]
    problems = [random_connection(dice, f"check-{seed}-{index}") for index in range(count)]
    for problem, answer in zip(problems, ask([lmroute, "lengths"], problems), strict=True):
        greatest = max(answer["connections"][0]["routed"], default=20)
        problem["nets"][0]["sinks"][0]["length"] = length_near(dice, greatest)
    return problems


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lmroute", help="the binary to check")
    parser.add_argument("--kind", choices=list(DEFAULT_COUNTS), default="connections")
    parser.add_argument(
        "--count", type=int, help="the number of problems; by default 1000 connections, 2000 requests or 300 placed"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=60.0, help="CP-SAT's seconds for a problem; lmroute gets 1")
    parser.add_argument("--optimal", action="store_true", help="compare the two solvers' least wire lengths")
    parser.add_argument("--keep", type=Path, help="write the problems to this .jsonl file")
    args = parser.parse_args()
    count = DEFAULT_COUNTS[args.kind] if args.count is None else args.count
    problems = random_problems(args.lmroute, args.kind, count, args.seed)
    if args.keep:
        args.keep.write_text(as_lines(problems))
    answers = ask([args.lmroute, "route", *(["--optimal"] if args.optimal else [])], problems)
    judge = Judge(args.time_limit, args.optimal)
    tally: Counter[Verdict] = Counter()
    agreed: Counter[str] = Counter()
    for problem, answer in zip(problems, answers, strict=True):
        verdict, reason = judge.worst_finding(read_any_problem(problem), answer)
        tally[verdict] += 1
        if verdict == Verdict.AGREED:
            agreed[answer["status"]] += 1
        else:
            print(f"{verdict.value}: {reason}: {json.dumps(problem)}", flush=True)
    others = ", ".join(f"{tally[verdict]} {verdict.value}" for verdict in Verdict if verdict != Verdict.AGREED)
    print(f"{agreed.total()} agreed ({agreed['routed']} routed, {agreed['infeasible']} infeasible), {others}")
    return int(tally[Verdict.DISAGREED] + tally[Verdict.OPEN_BY_LMROUTE] > 0)


if __name__ == "__main__":
    sys.exit(main())
