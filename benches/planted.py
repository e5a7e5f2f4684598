"""Plants slowdowns in a scratch clone of HEAD, and checks that `compare`, `bisect` and `profile` find them.

    python benches/planted.py target/release/lmroute [--only parts|search] [FUNCTION=TURNS ...]

Outside the search, one function of each of four parts is made three times slower. `compare` must blame that part and
no other, and the `profile` command that it prints must list the function first. These trials share one build.

In the search, each slowdown is an idle loop in one function. It is added by one of 16 commits, which all change the
program. Unless its turns are given, the loop is calibrated to slow the worst-hit benchmark of the study `gate` by about
30%. These trials build about 25 revisions.

CARGO_TARGET_DIR and the variables CARGO_PROFILE_RELEASE_* apply to the builds.
"""

import argparse
import csv
import os
import re
import shlex
import shutil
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
# The function to slow down in each part outside the search, as a profile names it.
PART_PLANTS = {
    "reading": "problem::read::files::each_document",
    "graph": "mesh::graph::Graph::new",
    "check": "problem::verify::routing::verify_routing",
    "writing": "problem::solution::write::to_json",
}
# A function's body that takes three times as long if the name of the program's file ends with the part's name.
THREEFOLD = """
static IS_SLOW: std::sync::LazyLock<bool> =
    std::sync::LazyLock::new(|| std::env::args().next().unwrap().ends_with("{part}"));
let started = IS_SLOW.then(std::time::Instant::now);
let result = (|| -> {result} {{ {body} }})();
if let Some(started) = started {{
    let wanted = 3 * started.elapsed();
    while started.elapsed() < wanted {{
        for turn in 0..200 {{ std::hint::black_box(turn); }}
    }}
}}
result
"""
LARGE_MESH = """
strategies = ["meander", "h-lm"]
benchmarks = [{ family = "ottd", count = 4, radius = 40, length = 20 }]
"""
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


def source_of(clone: Path, function: str) -> tuple[Path, str]:
    """The file that defines `function`, and the function's name within that file."""
    *modules, name = (part for part in function.split("::") if not part[0].isupper())
    return clone.joinpath("src", *modules).with_suffix(".rs"), name


def build(clone: Path) -> Path:
    """Builds the edited sources in `clone`, undoes the edits, and returns the program."""
    run("cargo", "build", "--release", "--quiet", folder=clone)
    run("git", "checkout", "--quiet", ".", folder=clone)
    return clone / os.environ.get("CARGO_TARGET_DIR", "target") / "release/lmroute"


def profile_of(command: str, folder: Path) -> tuple[str, list[str]]:
    """Runs a `profile` command. Returns its output and the functions that it lists, the most slowed function first."""
    profile = run(*shlex.split(command), folder=folder)
    return profile, re.findall(r"^ *[+-][\d.]+% .*?(\S+::\S+)", profile, re.MULTILINE)


def plant_threefold(clone: Path, part: str) -> None:
    """Wraps the body of the function of `part` in `THREEFOLD`."""
    path, name = source_of(clone, PART_PLANTS[part])
    function = rf"(?ms)^(?P<head>(?P<indent> *)(pub\S* )?fn {name}[(<][^{{]*\) -> (?P<result>[^{{]*) \{{\n)"
    text, count = re.subn(
        rf"{function}(?P<body>.*?)^(?P=indent)\}}",
        lambda found: found["head"] + THREEFOLD.format(part=part, result=found["result"], body=found["body"]) + "}",
        path.read_text(),
    )
    assert count == 1, f"{path} has {count} functions called {name}"
    path.write_text(text)


def try_part(lmroute: Path, folder: Path, part: str, study: str) -> bool:
    """Returns whether `compare` blames only `part` for the slowdown of the program of that name in `folder`, and
    whether the command under the first regression lists the planted function first."""
    found = run(lmroute, "compare", "plain", part, "--study", study, folder=folder)
    commands = re.findall(r"^  profile +(.*)", found, re.MULTILINE)
    has_part = {command.split()[-1] for command in commands} == {part}
    profile, ranked = profile_of(commands[0], folder) if commands else ("", [])
    print(f"{found}\n{profile}\n{part} on {study}: only that part was blamed: {has_part}; first: {ranked[:1]}\n")
    return has_part and ranked[:1] == [PART_PLANTS[part]]


def try_parts(lmroute: Path, clone: Path) -> list[bool]:
    """Tries each slowdown outside the search, on the study `gate` and on a large mesh."""
    for part in PART_PLANTS:
        plant_threefold(clone, part)
    program = build(clone)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for copy in ["plain", *PART_PLANTS]:
            shutil.copy(program, folder / copy)
        (folder / "large.toml").write_text(LARGE_MESH)
        return [try_part(lmroute, folder, part, study) for study in ["gate", "large.toml"] for part in PART_PLANTS]


def plant(clone: Path, function: str, turns: str) -> None:
    """Inserts an idle loop at the start of `function`. `turns` is a Rust expression for the loop's length."""
    path, name = source_of(clone, function)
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
    program = build(clone)
    lengths = {}
    for number, function in enumerate(functions):
        turns = 2000
        for _ in range(3):
            slowdown = max(worst_slowdown(program, f"TURNS_{number}", turns), 0.01)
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
    profile, ranked = profile_of(command[1], clone) if command else ("", [])
    rank = ranked.index(function) + 1 if function in ranked else None
    print(
        f"{found}\n{profile}\n{function}: commit found: {bool(has_commit)}; place in the profile: {rank}\n", flush=True
    )
    return bool(has_commit) and function in ranked[:3]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lmroute", type=Path, help="the program that looks for the slowdowns")
    parser.add_argument("turns", nargs="*", metavar="FUNCTION=TURNS", help="try only these slowdowns of the search")
    parser.add_argument("--only", choices=["parts", "search"], help="try only one of the two kinds of slowdown")
    args = parser.parse_intermixed_args()
    lmroute = args.lmroute.resolve()
    given = {function: int(turns) for function, turns in (argument.split("=") for argument in args.turns)}
    found = []
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder)
        run("git", "clone", "--quiet", Path(__file__).resolve().parent.parent, ".", folder=clone)
        run("git", "tag", "start", folder=clone)
        if args.only != "search" and not given:
            found += try_parts(lmroute, clone)
        if args.only != "parts":
            lengths = given or calibrate(clone, list(PLANTS))
            print(f"turns of the loops: {lengths}", flush=True)
            found += [try_out(lmroute, clone, function, turns) for function, turns in lengths.items()]
    print(f"{sum(found)} of {len(found)} were found")
    sys.exit(not all(found))


if __name__ == "__main__":
    main()
