"""Measures the Python package, the cost of adding a net, and what the objective `loss` gains.

pip install .
python benches/lab.py target/release/lmroute
"""

import argparse
import json
import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any

import lmroute

ROOT = Path(__file__).resolve().parent.parent
TURNS = 7


def in_turn(*works: Callable[[], object]) -> list[float]:
    """Runs the functions in turn several times, and returns the median seconds of each."""

    def timed(work: Callable[[], object]) -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return [median(times) for times in zip(*([timed(work) for work in works] for _ in range(TURNS)), strict=True)]


def overhead(program: str) -> None:
    """Prints the time that the Python package and the command take for a small problem, beside the search time."""
    generated = lmroute.generate("ottd", count=10_000, radius=8)
    chip, problems = generated[0].chip, [{"name": "p", "nets": problem.nets} for problem in generated]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "out.jsonl").open("w") as out:
        file = Path(folder, "in.jsonl")
        file.write_text("".join(json.dumps(chip.to_dict() | problem) + "\n" for problem in problems))
        times = in_turn(
            lambda: [lmroute.route(problem, chip=chip) for problem in problems],
            lambda: [lmroute.route(problem, chip=chip).couplers for problem in problems],
            lambda: subprocess.run([program, "route", file, "--json"], stdout=out, check=True),
        )
    search = fmean(lmroute.route(problem, chip=chip).stats.seconds for problem in problems) * 1e6
    bare, with_settings, command = (seconds / len(problems) * 1e6 for seconds in times)
    print(f"10,000 delay lines, µs each: search {search:.1f}, route() {bare:.1f}", end=", ")
    print(f"with the settings read {with_settings:.1f}, the command {command:.1f}")


def threads() -> None:
    def route_all(problems: list[lmroute.Problem], count: int) -> None:
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda first: [lmroute.route(it).status for it in problems[first::count]], range(count)))

    for family, count in [("multicast", 100), ("crowded", 2000), ("ottd", 20_000)]:
        problems = lmroute.generate(family, count=count)
        one, two = in_turn(partial(route_all, problems, 1), partial(route_all, problems, 2))
        print(f"{family}, {one / count * 1e6:.0f} µs each: two threads are {one / two:.2f} times as fast as one")


def adding(family: str, **parameters: Any) -> None:  # noqa: ANN401
    """Compares adding a 51st net with routing all nets anew. The first 50 are routed without knowing the last."""
    rows = []
    for whole in lmroute.generate(family, count=40, seed=1, nets=51, **parameters):
        before = whole.copy()
        before.nets.pop()
        old, anew = lmroute.route(before, time_limit=1), lmroute.route(whole, time_limit=1)
        if old.status == anew.status == "routed":
            add = partial(lmroute.route, whole, keep=old, may_move=True)
            changes = add().changes
            assert changes is not None
            rows.append((len(changes.moved), *in_turn(add, partial(lmroute.route, whole))))
    print(f"{family} {parameters}: adding a net over routing anew, whole calls")
    for what, some in [
        ("all", rows),
        ("none moved", [it for it in rows if not it[0]]),
        ("some moved", [it for it in rows if it[0]]),
    ]:
        if some:
            moved, added, again = zip(*some, strict=True)
            ratios = [one / other for one, other in zip(added, again, strict=True)]
            print(
                f"  {what}: n = {len(some)}, median {median(ratios):.3f}, total {sum(added) / sum(again):.3f}", end=", "
            )
            print(f"{median(added) * 1e3:.2f} ms against {median(again) * 1e3:.2f}, at most {max(moved)} moved")


def losses() -> None:
    """Prints how much loss the objective `loss` saves on a chip with random coupler losses."""
    dice, bare = random.Random(1), lmroute.Chip(ROOT / "examples/17-cell-chip.json")

    def lines(problem: lmroute.Problem, count: int, length: tuple[int, int] | None = None) -> lmroute.Problem:
        ports = dice.sample(sorted(bare.ports), 2 * count)
        for net in range(count):
            problem.net(f"n{net}", ports.pop(), ports.pop(), length)
        return problem

    kinds: dict[str, Callable[[lmroute.Problem], lmroute.Problem]] = {
        "one connection": lambda problem: lines(problem, 1),
        "a delay line of 24 or 25": lambda problem: lines(problem, 1, (24, 25)),
        "four connections": lambda problem: lines(problem, 4),
        "an MZI, placed freely": lambda problem: problem.device("mzi", "m", difference=4),
        "two coupled rings, placed freely": lambda problem: problem.device(
            "coupled-rings", "r", rings=2, length=6, drop="any"
        ),
    }
    print("| on the 17-cell chip | shortest | `loss` | gain, mean | greatest | proved least | with `--optimal` |")
    for kind, draw in kinds.items():
        rows: list[tuple[float, float, bool, bool]] = []
        while len(rows) < 30:
            chip = bare.updated(losses={coupler: round(dice.uniform(0.3, 0.7), 3) for coupler in bare.couplers})
            problem = draw(lmroute.Problem(chip))
            if (short := lmroute.route(problem).loss_db) is not None:
                low, best = (lmroute.route(problem, objective="loss", optimal=it, time_limit=5) for it in [False, True])
                rows.append(
                    (short, low.loss_db or 0, low.loss_db == low.loss_bound_db, best.loss_db == best.loss_bound_db)
                )
        shortest, lowest, proved, optimal = zip(*rows, strict=True)
        gains = [one - other for one, other in zip(shortest, lowest, strict=True)]
        decibels = " | ".join(f"{it:.2f} dB" for it in [fmean(shortest), fmean(lowest), fmean(gains), max(gains)])
        print(f"| {kind} | {decibels} | {sum(proved)} | {sum(optimal)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="the lmroute binary to compare with")
    overhead(parser.parse_args().program)
    threads()
    adding("crowded", radius=16, fill=0.3)
    adding("crowded", radius=12, fill=0.5)
    adding("requests", radius=30)
    losses()


if __name__ == "__main__":
    main()
