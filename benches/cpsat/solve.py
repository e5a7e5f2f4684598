"""Routes problems with OR-Tools CP-SAT or MiniSat, the peers that lmroute is compared with.

The script prints one solution a line, in lmroute's format. `stats.seconds` leaves out building the model.

CP-SAT takes nets between fixed pins, and circuits to be placed whose nets have one sink each. The only device that it
takes is an `mzi` with a `difference`. It stops at the first legal routing. The exception is a single connection between
fixed pins that has no length, which is made as short as possible.

MiniSat needs `python-sat`, and takes only nets with one sink between fixed pins.

Both solvers take hexagonal meshes and netlists. They refuse unequal waveguides and targets in physical units, and they
set no phases.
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
    parser.add_argument("file", help="a .json or .jsonl problem file, or - for standard input")
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS", help="the limit for each problem")
    parser.add_argument("--optimal", action="store_true", help="minimise the total wire length")
    parser.add_argument(
        "--model",
        choices=["fastest", "colouring", "minisat"],
        default="fastest",
        help="`fastest` is CP-SAT with the best model for each net; `colouring` never uses the depths model",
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
