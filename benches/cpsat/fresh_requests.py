"""Compares lmroute at `--effort 0` with MiniSat, on new problems of the same kind as the suite `requests`.

The nets join random ports, on the suite's five chips in turn. No routing is planted, and about half of the problems are
impossible. The suite ends with 30 impossible problems that were picked for being hard, but these are not picked.

The script prints the total times on the routable and on the impossible problems, and fails if the solvers disagree.
A few problems hold much of the time, so try several seeds. It needs `ortools` and `python-sat`.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from chip import Json, opposite
from problem import read_chip, read_problem
from random_chips import random_faults
from reach import distances
from sat_peer import solve_by_minisat

# The least and the greatest q in each row r of the chip with 17 cells.
ROWS = {3: (-2, -1), 2: (-2, 0), 1: (-1, 0), 0: (-1, 1), -1: (0, 1), -2: (0, 2), -3: (1, 2)}
SEVENTEEN_CELLS = [[q, r] for r, (first, last) in ROWS.items() for q in range(first, last + 1)]
# Each mesh, with the least and the greatest number of nets on it.
CHIPS: list[tuple[Json, int, int]] = [
    ({"shape": "hexagon", "radius": 1}, 2, 4),
    ({"shape": "hexagon", "radius": 2}, 4, 7),
    ({"shape": "cells", "cells": SEVENTEEN_CELLS}, 3, 7),
    ({"shape": "hexagon", "radius": 3}, 6, 10),
    ({"shape": "hexagon", "radius": 5}, 10, 16),
]
FAULT_SHARES = [0, 0, 0.03, 0.06]
# The share of a problem's nets that ask for no length.
OPEN_SHARES = [0, 0, 0.5, 1]
SLACKS = [0, 0, 4, 6, 6, 8, 10, 12]
TIME_LIMIT = 60


def fresh_request(seed: int, index: int) -> Json:
    dice = Random(f"{seed}/{index}")
    mesh, fewest_nets, most_nets = CHIPS[index % len(CHIPS)]
    problem: Json = {"name": f"requests-{seed}-{index}", "mesh": mesh}
    wiring = read_chip(problem).wiring
    problem["faults"] = random_faults(dice, wiring, round(len(wiring.couplers) * dice.choice(FAULT_SHARES)))
    chip = read_chip(problem)
    net_count, open_share = dice.randint(fewest_nets, most_nets), dice.choice(OPEN_SHARES)
    ports = dice.sample(sorted(wiring.inward_ports.values()), len(wiring.inward_ports))
    nets: list[Json] = []
    while len(nets) < net_count and len(ports) >= 2:
        source, sink = ports.pop(), opposite(ports.pop())
        # A pair of ports that no walk joins would make the problem trivially impossible.
        if (shortest := distances(chip, source, sink, chip.after, set()).get(sink)) is not None:
            length = {} if dice.random() < open_share else {"length": shortest + dice.choice(SLACKS)}
            pin = {"pin": chip.names[sink]} | length
            nets.append({"name": f"n{len(nets)}", "source": chip.names[source], "sinks": [pin]})
    return problem | {"nets": nets}


def route(binary: str, problems: list[Json]) -> list[Json]:
    with TemporaryDirectory() as folder:
        file = Path(folder, "requests.jsonl")
        file.write_text("".join(json.dumps(problem) + "\n" for problem in problems))
        command = [binary, "route", str(file), "--json", "--effort=0", f"--time-limit={TIME_LIMIT}"]
        output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout
    return [json.loads(line) for line in output.splitlines()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the lmroute binary")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    problems = [fresh_request(args.seed, index) for index in range(args.count)]
    ours = route(args.binary, problems)
    theirs = [solve_by_minisat(read_problem(problem), TIME_LIMIT) for problem in problems]
    pairs = list(zip(ours, theirs, strict=True))
    for status in ["routed", "infeasible", "unknown"]:
        half = [pair for pair in pairs if any(answer["status"] == status for answer in pair)]
        if half:
            own, minisat = (sum(pair[side]["stats"]["seconds"] for pair in half) for side in range(2))
            print(f"{len(half)} {status}: lmroute {own:.3f} s, MiniSat {minisat:.3f} s, ratio {minisat / own:.2f}")
    differing = [(one, other) for one, other in pairs if one["status"] != other["status"]]
    for one, other in differing:
        print(f"{one['name']}: lmroute says {one['status']}, and MiniSat says {other['status']}")
    return int(bool(differing))


if __name__ == "__main__":
    sys.exit(main())
