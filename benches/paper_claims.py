"""Prints the table of verdicts in docs/reference/paper.md from the runs of `lmroute study radii`."""

import argparse
import csv
import math
import statistics
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

B1, B2, B3, B4 = "B1 MZI", "B2 ring", "B3 delay line", "B4 beamformer"
YES, NO, OPEN = "yes", "no", "?"
# The half-width of a 95% interval, in standard errors. Each comparison has dozens of problems, so the normal
# distribution is close enough to Student's.
Z = statistics.NormalDist().inv_cdf(0.975)
# The fewest problems on which a verdict is given.
FEWEST = 20

Row = dict[str, str]
Estimate = tuple[float, float]


def estimate(values: list[float]) -> Estimate:
    """The mean of `values` and its standard error. The error is infinite if there are too few values."""
    if len(values) < FEWEST:
        return 0.0, math.inf
    return statistics.fmean(values), statistics.stdev(values) / math.sqrt(len(values))


def is_negative(mean: float, error: float) -> str:
    """The verdict on whether the true mean is below 0, at 95% confidence."""
    return YES if mean + Z * error < 0 else NO if mean - Z * error > 0 else OPEN


def all_of(*verdicts: str) -> str:
    return NO if NO in verdicts else OPEN if OPEN in verdicts else YES


class Runs:
    """The runs on one mesh size under one tie-break."""

    def __init__(self, rows: list[Row], radius: str, suffix: str) -> None:
        self.suffix = suffix
        self.runs: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
        for row in rows:
            if row["param_radius"] == radius and row["outcome"] != "invalid":
                self.runs[row["benchmark"], row["strategy"]][row["content_hash"]] = row

    def pairs(self, benchmark: str, one: str, other: str) -> list[tuple[Row, Row]]:
        others = self.runs[benchmark, other + self.suffix]
        return [(row, others[problem]) for problem, row in self.runs[benchmark, one + self.suffix].items()]

    def log_ratio(self, benchmark: str, one: str, other: str, column: str = "pushes") -> Estimate:
        routed = [(a, b) for a, b in self.pairs(benchmark, one, other) if a["status"] == b["status"] == "routed"]
        return estimate([math.log(int(a[column]) / int(b[column])) for a, b in routed])

    def less(self, benchmark: str, one: str, other: str, column: str = "pushes") -> str:
        """Whether strategy `one` has a lower `column` than `other`, on the problems that both routed."""
        return is_negative(*self.log_ratio(benchmark, one, other, column))

    def ranked(self, benchmark: str) -> str:
        return all_of(self.less(benchmark, "h-lm", "ds-lm"), self.less(benchmark, "ds-lm", "greedy"))

    def both_beat_greedy(self, benchmark: str) -> str:
        return all_of(self.less(benchmark, "h-lm", "greedy"), self.less(benchmark, "ds-lm", "greedy"))

    def lemar_is_worst(self, benchmark: str) -> str:
        return all_of(*(self.less(benchmark, other, "lemar") for other in ["greedy", "h-lm", "ds-lm"]))

    def lemar_is_worst_in_total(self, benchmark: str) -> str:
        gaps = [
            [float(int(a["pushes"]) - int(b["pushes"])) for a, b in self.pairs(benchmark, other, "lemar")]
            for other in ["greedy", "h-lm", "ds-lm"]
        ]
        return all_of(*(is_negative(*estimate(gap)) for gap in gaps))

    def gap_narrows(self) -> str:
        """Whether H-LM's lead over Greedy is smaller on rings than on both MZIs and delay lines."""
        ring, ring_error = self.log_ratio(B2, "greedy", "h-lm")
        others = [self.log_ratio(benchmark, "greedy", "h-lm") for benchmark in [B1, B3]]
        return all_of(*(is_negative(ring - gap, math.hypot(ring_error, error)) for gap, error in others))

    def routes_more(self, one: str, other: str) -> str:
        """Whether `one` routes more problems than `other`, by the exact sign test on those that only one routed."""
        pairs = [(a["status"] == "routed", b["status"] == "routed") for a, b in self.pairs(B4, one, other)]
        won, lost = pairs.count((True, False)), pairs.count((False, True))
        chance = sum(math.comb(won + lost, k) for k in range(min(won, lost) + 1)) / 2 ** (won + lost)
        return OPEN if chance > 0.025 else YES if won > lost else NO


CLAIMS: dict[str, Callable[[Runs], str]] = {
    "B1: in pushes, H-LM < DS-LM < Greedy": lambda runs: runs.ranked(B1),
    "B3: in pushes, H-LM < DS-LM < Greedy": lambda runs: runs.ranked(B3),
    "B2: H-LM and DS-LM make fewer pushes than Greedy": lambda runs: runs.both_beat_greedy(B2),
    "B2: DS-LM makes fewer pushes than H-LM": lambda runs: runs.less(B2, "ds-lm", "h-lm"),
    "B3: LEMAR-like makes the most pushes": lambda runs: runs.lemar_is_worst(B3),
    "B3: LEMAR-like makes the most pushes in total": lambda runs: runs.lemar_is_worst_in_total(B3),
    "H-LM's lead over Greedy is smaller on B2 than on B1 and B3": Runs.gap_narrows,
    "B4: DS-LM uses less wire than H-LM": lambda runs: runs.less(B4, "ds-lm", "h-lm", "wire_length"),
    "B4: DS-LM routes more problems than H-LM": lambda runs: runs.routes_more("ds-lm", "h-lm"),
    "B4: H-LM routes more problems if it orders the sinks": lambda runs: runs.routes_more("h-lm", "h-lm, unordered"),
    "B4: `staged` routes more problems than H-LM": lambda runs: runs.routes_more("staged", "h-lm"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    with (parser.parse_args().folder / "runs.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    radii = sorted({row["param_radius"] for row in rows}, key=int)
    sizes = [[Runs(rows, radius, suffix) for suffix in ["", ", last in"]] for radius in radii]
    print("| claim, at radius | " + " | ".join(radii) + " |\n|---|" + ":-:|" * len(radii))
    for claim, verdict in CLAIMS.items():
        cells = [" / ".join(dict.fromkeys(verdict(runs) for runs in tie_breaks)) for tie_breaks in sizes]
        print(f"| {claim} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
