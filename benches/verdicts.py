"""Measures how often `lmroute compare` is right, with half of the trials beside a busy core.

The script builds a copy of this checkout in which each search can spin for a share of the time that it took.
The name of the program's file selects that share, so both sides of a comparison run the same machine code.
"""

import argparse
import itertools
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STUDY = """
seeds = [{seed}]
strategies = ["h-lm", "meander"]
benchmarks = [{{ family = "ottd", length = [12, 20, 28] }}, {{ family = "mzi", count = 5 }}]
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
    names = ["older", "newer", "tenth", "point"]
    return {name: Path(shutil.copy(target / "release/lmroute", work / name)) for name in names}


@contextmanager
def busy_core(is_busy: bool) -> Iterator[None]:
    spinner = subprocess.Popen([sys.executable, "-c", "while True: pass"]) if is_busy else None
    try:
        yield
    finally:
        if spinner:
            spinner.kill()
            spinner.wait()


def run(*command: str | os.PathLike[str]) -> list[str]:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr)
    return done.stdout.splitlines()


def report(what: str, outputs: list[list[str]], wanted: str) -> None:
    """Prints how many comparisons have a line that begins with `wanted`, and how many verdicts are false."""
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1000, help="the seed of the first trial's problems")
    parser.add_argument(
        "--trials", type=int, default=100, help="the number of trials; each slowdown timed in turn gets a fifth as many"
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        programs = build(work)
        older = programs["older"]

        def store(program: str, study: str | Path, is_busy: bool) -> str:
            out = tempfile.mkdtemp(dir=work)
            with busy_core(is_busy):
                run(programs[program], "study", study, "--out", out)
            return out

        def trial(program: str, number: int, is_stored: bool) -> list[str]:
            study = work / "study.toml"
            study.write_text(STUDY.format(seed=args.seed + number))
            if is_stored:
                old, new = store("older", study, number % 2 == 1), store(program, study, number % 4 > 1)
                return run(older, "compare", old, new)
            with busy_core(number % 2 == 1):
                return run(older, "compare", older, programs[program], "--in-turn", study)

        point, few = f"REGRESSION  {SLOW_POINT}", args.trials // 5
        for what, program, count, is_stored, wanted in [
            ("in turn, no change", "newer", args.trials, False, ""),
            ("in turn, all 10% slower", "tenth", few, False, "REGRESSION"),
            ("in turn, one point 3 times slower", "point", few, False, point),
            ("stored, no change", "newer", args.trials, True, ""),
            ("stored, one point 3 times slower", "point", args.trials, True, point),
        ]:
            report(what, [trial(program, number, is_stored) for number in range(count)], wanted)
        papers = [store("older", "paper", number % 2 == 1) for number in range(2 + args.trials // 10)]
        pairs = itertools.permutations(papers, 2)
        report("stored, no change, study paper", [run(older, "compare", *pair) for pair in pairs], "")


if __name__ == "__main__":
    main()
