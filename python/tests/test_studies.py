import pickle
import subprocess
import sys
from collections import Counter

import pytest

import lmroute

BENCHMARKS = [{"family": "ottd", "count": 3, "radius": 3, "length": range(12, 15, 2)}]


def depth_first(problem, limits):
    chip, [net] = problem.chip, problem.nets
    [sink] = net["sinks"]

    def extend(path, length):
        if length >= sink["length"]:
            return path if path[-1] == sink["pin"] else None
        onward = [arc for arc in chip.arcs[path[-1]].successors if not {arc, chip.arcs[arc].opposite} & set(path)]
        return next(filter(None, (extend([*path, arc], length + 1) for arc in onward if chip.arcs[arc].length)), None)

    return {"status": "routed", "nets": {net["name"]: [extend([net["source"]], 1)]}}


def test_python_routers_are_judged_like_any_other(tmp_path):
    routers = {
        "own": depth_first,
        "hasty": lambda problem, limits: lmroute.route(problem, effort=0, **limits),
        "liar": lambda problem, limits: {"status": "infeasible"},
        "broken": lambda problem, limits: 1 / 0,
        "mute": lambda problem, limits: None,
    }
    study = {"repetitions": 1, "strategies": ["meander", *routers], "benchmarks": BENCHMARKS}
    results = lmroute.run_study(study, tmp_path, routers=routers, jobs=2)
    outcomes = {
        "meander": "solved",
        "own": "solved",
        "hasty": "solved",
        "liar": "wrong",
        "broken": "crashed",
        "mute": "crashed",
    }
    assert Counter((row["strategy"], row["outcome"]) for row in results.rows) == dict.fromkeys(outcomes.items(), 6)
    assert "ZeroDivisionError" in next(row["reason"] for row in results.rows if row["strategy"] == "broken")
    assert {row["param_length"] for row in results.rows} == {12, 14} and results.rows[0]["seconds"] > 0
    assert pickle.loads(pickle.dumps(results)) == lmroute.read_study(tmp_path)
    assert "hasty" in str(results) and "hasty" in results.write_report().read_text()
    with pytest.raises(lmroute.Error, match="a different study"):
        lmroute.run_study(study, tmp_path, routers=routers | {"liar": depth_first})


def test_a_router_that_counts_its_pushes_is_held_to_their_limit(tmp_path):
    study = {"strategies": ["greedy", "own"], "limits": {"pushes": 20}, "benchmarks": BENCHMARKS}
    rows = lmroute.run_study(study, tmp_path, routers={"own": lambda it, _: lmroute.route(it, strategy="greedy")}).rows
    assert {(row["outcome"], row["pushes"]) for row in rows} == {("time-out", 20)}


def test_the_example_router_runs_as_a_program(root, tmp_path):
    program = {"label": "own", "command": [sys.executable, root / "examples/router.py"]}
    study = {"strategies": [program], "benchmarks": [{"family": "permutation", "nets": 7, "count": 8}]}
    assert {row["outcome"] for row in lmroute.run_study(study, tmp_path).rows} == {"solved", "gave up"}


def test_a_stored_folder_opens(root):
    rows = lmroute.read_study(root / "tests/data/v1/study").rows
    assert len(rows) == len((root / "tests/data/v1/study/runs.csv").read_text().splitlines()) - 1


def test_a_study_leaves_the_limit_of_open_files_alone(tmp_path):
    pytest.importorskip("resource")
    # A process of its own, since no earlier study must have run in it.
    code = """if True:
        import resource, sys, lmroute
        resource.setrlimit(resource.RLIMIT_NOFILE, (200, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
        idle = {"label": "idle", "command": ["sh", "-c", "sleep 0.3"]}
        lmroute.run_study({"strategies": [idle], "benchmarks": [{"family": "ottd", "count": 1}]}, sys.argv[1])
        assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] == 200
    """
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)


def test_a_study_sweeps_stages_and_keeps_their_counts(tmp_path):
    strategy = {"name": "meander", "sweep": {"without": [[], "grow"]}}
    results = lmroute.run_study({"strategies": [strategy], "benchmarks": [{"family": "ottd", "count": 2}]}, tmp_path)
    assert [row["param_without"] for row in results.rows] == [None, "grow"] * 2
    for row in results.rows:
        assert sum(stage["pushes"] for stage in results.stages if stage["run"] == row["run"]) == row["pushes"]
