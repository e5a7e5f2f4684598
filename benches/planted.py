"""Plants slowdowns in a scratch clone, and checks that `bisect` and `profile` find them.

    python benches/planted.py target/release/lmroute [FUNCTION=TURNS ...]

Each slowdown is an idle loop in one function. It is added by one of 16 commits, which all change the program.
Unless its turns are given, the loop is calibrated to slow the worst-hit benchmark of the study `gate` by about 30%.
The script builds about 25 revisions.
"""

import csv
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

COMMITS = 16
SLOWDOWN = 0.3
# Each function to slow down, as a profile names it, with the number of the commit that slows it. Commits count from 1.
PLANTS = {
    "meander::nets::forest::Forest::cut": 11,
    "meander::connect::grow::Cursor::absorb_ring": 3,
    "meander::prove::flow::walks::Walks::prune": 16,
    "meander::place::outline::Outline::stand": 8,
    "engine::exits::find_exits": 13,
}
FROM_THE_ENVIRONMENT = """{{
    static TURNS: std::sync::LazyLock<u32> =
        std::sync::LazyLock::new(|| std::env::var("{}").map_or(0, |turns| turns.parse().unwrap()));
    *TURNS
}}"""


def run(*command: str | Path, folder: Path, **variables: str) -> str:
    ended = subprocess.run(
        command, check=False, cwd=folder, env=os.environ | variables, text=True, stdout=subprocess.PIPE
    )
    if ended.returncode > 1:
        sys.exit(f"{command} failed")
    return ended.stdout


def plant(clone: Path, function: str, turns: str) -> None:
    """Inserts an idle loop at the start of `function`. `turns` is a Rust expression for the loop's length."""
    *modules, name = (part for part in function.split("::") if not part[0].isupper())
    path = clone.joinpath("src", *modules).with_suffix(".rs")
    loop = f"for turn in 0..({turns}) {{ std::hint::black_box(turn); }}\n"
    text, count = re.subn(
        rf"(?s)fn {name}[(<].*?\)( -> [^{{]*)? \{{\n", lambda start: start[0] + loop, path.read_text()
    )
    assert count == 1, f"{path} has {count} functions called {name}"
    path.write_text(text)


def commit(clone: Path, subject: str) -> None:
    who = ["-c", "user.name=planted", "-c", "user.email=planted@example.invalid"]
    run("git", *who, "commit", "--quiet", "--all", "--message", subject, folder=clone)


def worst_slowdown(program: Path, variable: str, turns: int) -> float:
    """The relative slowdown that a loop of `turns` turns causes in the benchmark that it hits hardest."""
    times: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(lambda: [1e9, 1e9]))
    with tempfile.TemporaryDirectory() as folder:
        for side in [0, 1] * 5:
            settings = {variable: str(turns * side)}
            run(program, "study", "gate", "--out", "out", "--overwrite", folder=Path(folder), **settings)
            for row in csv.DictReader(Path(folder, "out/runs.csv").read_text().splitlines()):
                pair = times[row["benchmark"], row["strategy"]][row["run"]]
                pair[side] = min(pair[side], float(row["seconds_min"]))
    return max(statistics.median(new / old for old, new in runs.values()) for runs in times.values()) - 1


def calibrate(clone: Path, functions: list[str]) -> dict[str, int]:
    """For each function, the number of turns that gives a slowdown of about `SLOWDOWN`."""
    for number, function in enumerate(functions):
        plant(clone, function, FROM_THE_ENVIRONMENT.format(f"TURNS_{number}"))
    target = Path(os.environ.get("CARGO_TARGET_DIR", clone / "target"))
    run("cargo", "build", "--release", "--quiet", folder=clone)
    run("git", "checkout", "--quiet", ".", folder=clone)
    lengths = {}
    for number, function in enumerate(functions):
        turns = 2000
        for _ in range(3):
            slowdown = max(worst_slowdown(target / "release/lmroute", f"TURNS_{number}", turns), 0.01)
            turns = max(round(turns * SLOWDOWN / slowdown), 1)
        lengths[function] = turns
    return lengths


def try_out(lmroute: Path, clone: Path, function: str, turns: int) -> bool:
    """Plants one slowdown. Returns whether `bisect` finds its commit and `profile` ranks it in the top three."""
    run("git", "checkout", "--quiet", "--detach", "start", folder=clone)
    for number in range(1, COMMITS + 1):
        with (clone / "src/lib.rs").open("a") as source:
            source.write(f"// Change {number}.\n")
        if number == PLANTS[function]:
            plant(clone, function, str(turns))
        commit(clone, f"Change {number}")
    found = run(lmroute, "bisect", "start", "HEAD", folder=clone)
    has_commit = re.search(rf"^The first bad commit is \w+ Change {PLANTS[function]}$", found, re.MULTILINE)
    command = re.search(r"^  profile +(.*)", found, re.MULTILINE)
    profile = run(*shlex.split(command[1]), folder=clone) if command else ""
    ranked = re.findall(r"^ *[+-][\d.]+% .*?(\S+::\S+)", profile, re.MULTILINE)
    rank = ranked.index(function) + 1 if function in ranked else None
    print(
        f"{found}\n{profile}\n{function}: commit found: {bool(has_commit)}; place in the profile: {rank}\n", flush=True
    )
    return bool(has_commit) and function in ranked[:3]


def main() -> None:
    lmroute = Path(sys.argv[1]).resolve()
    given = {function: int(turns) for function, turns in (argument.split("=") for argument in sys.argv[2:])}
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder)
        run("git", "clone", "--quiet", Path(__file__).resolve().parent.parent, ".", folder=clone)
        run("git", "tag", "start", folder=clone)
        lengths = given or calibrate(clone, list(PLANTS))
        print(f"turns of the loops: {lengths}", flush=True)
        found = [try_out(lmroute, clone, function, turns) for function, turns in lengths.items()]
    print(f"{sum(found)} of {len(found)} were found")
    sys.exit(not all(found))


if __name__ == "__main__":
    main()
