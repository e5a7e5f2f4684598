"""Measures how often `lmroute compare` is right about a change in speed.

Given a program, the script compares that program with itself beside busy cores: first in turn, and then by pairs of
result folders. The script fails if any comparison reports a regression or an improvement.

Given no program, the script also tests whether `compare` finds real slowdowns. It builds a copy of this checkout in
which each search can spin for a share of the time that it took. The name of the program's file selects that share, so
both sides of a comparison run the same machine code.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STUDY = """
seeds = [{seed}]
strategies = ["h-lm", "meander"]

[[benchmarks]]
family = "ottd"
count = 5
length = [12, 20]
"""
# Delay lines take microseconds. Result folders also get searches that a busy machine is sure to interrupt.
LONG_SEARCHES = """
[[benchmarks]]
family = "multicast"
count = 3
strategies = ["meander"]
"""
SLOW_POINT = "ottd, length=20"
SEARCH = "pub(crate) fn search(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {"
SLOWED_SEARCH = """
    pub(crate) fn search(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {
        static NAME: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::args().next().unwrap());
        let finding = self.real_search(instance, budget);
        let (nets, taken) = (&instance.problem().nets, budget.stats().seconds);
        let is_point = nets.len() == 1 && nets[0].sinks[0].length == Some(crate::Length::exact(20));
        let is_slow_point = is_point && NAME.ends_with("point");
        let factor = if NAME.ends_with("tenth") { 1.1 } else if is_slow_point { 3.0 } else { 1.0 };
        // The spin allows for the time that reading the clock takes, here and in the caller.
        let before = budget.stats().seconds;
        let tick = budget.stats().seconds - before;
        while budget.stats().seconds + 0.5 * tick < factor * (taken + 3.0 * tick) {}
        finding
    }

    fn real_search(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {"""


def build(work: Path) -> dict[str, Path]:
    source = work / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns("target", "results", "out", ".*"))
    engine = source / "src/router/method/solver.rs"
    code = engine.read_text()
    if SEARCH not in code:
        sys.exit(f"{engine} has no search to slow down; update SEARCH in this script")
    engine.write_text(code.replace(SEARCH, SLOWED_SEARCH))
    target = ROOT / "target/verdicts"
    subprocess.run(["cargo", "build", "--release", "--quiet", "--target-dir", target], cwd=source, check=True)
    names = ["older", "tenth", "point"]
    return {name: Path(shutil.copy(target / "release/lmroute", work / name)) for name in names}


@contextmanager
def spinning(count: int) -> Iterator[None]:
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def run(*command: str | os.PathLike[str]) -> list[str]:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr)
    return done.stdout.splitlines()


def report(what: str, outputs: list[list[str]], wanted: str = "") -> int:
    """Prints how many comparisons have a line that begins with `wanted`. Returns the number of false verdicts."""
    hits = sum(any(line.startswith(wanted) for line in lines) for lines in outputs) if wanted else 0
    claims = [[line for line in lines if line.startswith(("REGRESSION", "better"))] for lines in outputs]
    false = [line for lines in claims for line in lines if not (wanted and line.startswith(wanted))]
    unsure = sum(any(line.startswith("cannot tell") for line in lines) for lines in outputs)
    caught = f"{hits} caught, " if wanted else ""
    print(f"{what}: of {len(outputs)}, {caught}{len(false)} false verdicts, {unsure} with a 'cannot tell'", flush=True)
    for line in false:
        print(f"    {line}")
    ratios = [float(x) for lines in outputs for line in lines for x in re.findall(r"^note .*: time x([\d.]+)", line)]
    print(f"    the strategies' median ratio of times: {statistics.median(ratios):.3f}", flush=True)
    return len(false)


@dataclass
class Trials:
    """Compares programs with `old`. Each trial has a number, which selects its problems."""

    old: Path
    work: Path
    first_seed: int

    def study(self, number: int, more: str = "") -> Path:
        study = self.work / "study.toml"
        study.write_text(STUDY.format(seed=self.first_seed + number) + more)
        return study

    def in_turn(self, new: Path, number: int, spinners: int) -> list[str]:
        with spinning(spinners):
            return run(self.old, "compare", self.old, new, "--study", self.study(number))

    def of_folders(self, new: Path, number: int, spinners: tuple[int, int]) -> list[str]:
        folders = [self.work / "old-results", self.work / "new-results"]
        for program, folder, count in zip([self.old, new], folders, spinners, strict=True):
            with spinning(count):
                run(program, "study", self.study(number, LONG_SEARCHES), "--out", folder, "--overwrite")
        return run(self.old, "compare", *folders)


def without_change(trials: Trials, count: int, spinners: int, only: str | None) -> int:
    """Compares a program with itself beside busy cores. Returns the number of false verdicts."""
    false = 0
    if only != "folders":
        false += report("in turn, no change", [trials.in_turn(trials.old, it, spinners) for it in range(count)])
    if only != "turns":
        loads = [(0, spinners), (spinners, 0), (0, spinners), (spinners, spinners)]
        outputs = [trials.of_folders(trials.old, it, loads[it % len(loads)]) for it in range(count)]
        false += report("folders, no change", outputs)
    return false


def with_slowdowns(trials: Trials, programs: dict[str, Path], count: int, only: str | None) -> int:
    """Compares the slowed programs with the old one on a quiet machine. Returns the number of false verdicts."""
    point = f"REGRESSION  {SLOW_POINT}"
    false = 0
    if only != "folders":
        for what, name, wanted in [
            ("all 10% slower", "tenth", "REGRESSION"),
            ("one point 3 times slower", "point", point),
        ]:
            false += report(f"in turn, {what}", [trials.in_turn(programs[name], it, 0) for it in range(count)], wanted)
    if only != "turns":
        outputs = [trials.of_folders(programs["point"], it, (0, 0)) for it in range(count)]
        false += report("folders, one point 3 times slower", outputs, point)
    return false


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", type=Path, help="an lmroute program to compare with itself")
    parser.add_argument("--seed", type=int, default=1000, help="the seed of the first trial's problems")
    parser.add_argument("--trials", type=int, default=50, help="the number of trials of each kind")
    parser.add_argument(
        "--spinners", type=int, default=2 * (os.cpu_count() or 1), help="how many processes keep the cores busy"
    )
    parser.add_argument("--only", choices=["turns", "folders"], help="compare only in turn, or only result folders")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        programs = {"older": args.program.resolve()} if args.program else build(work)
        trials = Trials(programs["older"], work, args.seed)
        false = without_change(trials, args.trials, args.spinners, args.only)
        if not args.program:
            false += with_slowdowns(trials, programs, args.trials, args.only)
    sys.exit(1 if false else 0)


if __name__ == "__main__":
    main()
