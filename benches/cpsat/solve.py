"""Routes problems with OR-Tools CP-SAT or MiniSat, the peers that lmroute is compared with.

It reads a .json or .jsonl problem file (- for standard input) on hexagonal meshes or netlists, and prints one solution
a line in lmroute's format. It covers nets between fixed pins, and circuits to be placed whose nets have one sink each;
of the devices, an `mzi` with a `difference`. It stops at the first legal routing, except that a single connection
between fixed pins without a length is made as short as it can be. `stats.seconds` is the solver's time alone; building
the model is not counted. MiniSat needs `python-sat`, and takes only nets of one sink between fixed pins.
Both refuse unequal waveguides and targets in physical units, and neither sets phases.
"""

import argparse
import json
import sys
from pathlib import Path

from peer import solve
from placed_problem import read_any_problem
from problem import Problem
from sat_peer import solve_by_minisat


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS", help="for each problem")
    parser.add_argument("--optimal", action="store_true", help="minimise the total wire length")
    parser.add_argument(
        "--model",
        choices=["fastest", "colouring", "minisat"],
        default="fastest",
        help="fastest, colouring: CP-SAT with and without variables for arcs and depths",
    )
    args = parser.parse_args()
    all_routed = True
    try:
        text = sys.stdin.read() if args.file == "-" else Path(args.file).read_text(encoding="utf-8-sig")
        for document in [text] if args.file.endswith(".json") else filter(str.strip, text.splitlines()):
            problem = read_any_problem(json.loads(document))
            sinks = [sink for net in problem.nets for sink in net.sinks] if isinstance(problem, Problem) else []
            minimise = args.optimal or (len(sinks) == 1 and sinks[0].is_open)
            if args.model != "minisat":
                solution = solve(problem, args.time_limit, minimise, depths=args.model == "fastest")
            elif isinstance(problem, Problem) and not args.optimal:
                solution = solve_by_minisat(problem, args.time_limit)
            else:
                raise ValueError("MiniSat neither places nor optimises; use --model fastest")
            all_routed &= solution["status"] == "routed"
            print(json.dumps(solution), flush=True)
    except (OSError, ValueError, KeyError) as error:
        reason = f"the key {error} is missing" if isinstance(error, KeyError) else error
        print(f"error: {args.file}: {reason}", file=sys.stderr)
        return 2
    return int(not all_routed)


if __name__ == "__main__":
    sys.exit(main())
