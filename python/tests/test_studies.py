import functools
import pickle
import subprocess
import sys
from collections import Counter
from types import SimpleNamespace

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
    page = results.write_report(strategies=("hasty",), names={"hasty": "Quick"}, notes=False).read_text()
    assert "<td>Quick</td>" in page and (results.folder / "captions" / "results.tex").exists()
    with pytest.raises(lmroute.Error, match="a different study"):
        lmroute.run_study(study, tmp_path, routers=routers | {"liar": depth_first})


def test_a_router_that_counts_its_pushes_is_held_to_their_limit(tmp_path):
    study = {
        "strategies": ["greedy", {"name": "own", "trust": "pushes"}],
        "limits": {"pushes": 20},
        "benchmarks": BENCHMARKS,
    }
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
    # The check needs a fresh process, in which no study has run before.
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
        assert [line["best"] for line in results.progress if line["run"] == row["run"]][-1] == row["wire_length"]


def hesitant(problem, limits, gives_up):
    return {"status": "unknown"} if gives_up else lmroute.route(problem, **limits)


def test_a_function_resumes_only_under_a_version(tmp_path):
    def statuses(folder, gives_up, **keywords):
        study = {"strategies": ["meander", "mine"], "benchmarks": [{"family": "ottd", "count": 1}]}
        routers = {"mine": functools.partial(hesitant, gives_up=gives_up)}
        return [row["status"] for row in lmroute.run_study(study, tmp_path / folder, routers=routers, **keywords).rows]

    assert [statuses("a", False), statuses("a", True)] == [["routed", "routed"], ["routed", "unknown"]]
    assert statuses("b", False, versions={"mine": 1}) == statuses("b", True, versions={"mine": "1"})
    with pytest.raises(lmroute.Error, match="a different study"):
        statuses("b", True, versions={"mine": 2})
    with pytest.raises(lmroute.Error, match="'yours' is none of the routers"):
        statuses("c", True, versions={"yours": 1})


def test_a_study_grows_and_redoes_only_what_changed(tmp_path):
    def rows(strategies, router, **keywords):
        study = {"strategies": strategies, "benchmarks": BENCHMARKS, "repetitions": 1}
        return lmroute.run_study(study, tmp_path, routers={"mine": router}, versions={"mine": 1}, **keywords).rows

    baseline = rows(["h-lm"], depth_first)
    grown = rows(["mine", "h-lm"], depth_first)
    with pytest.raises(lmroute.Error, match='6 rows: strategy "mine" has another version, source code'):
        rows(["mine", "h-lm"], functools.partial(hesitant, gives_up=True))
    redone = rows(["mine", "h-lm"], functools.partial(hesitant, gives_up=True), redo="mine")
    assert grown[1::2] == redone[1::2] == baseline == rows(["h-lm"], depth_first, prune=True)
    assert [(row["run"], row["status"]) for row in redone[::2]] == [(run, "unknown") for run in range(6, 12)]


def test_building_the_chips_tables_is_not_billed_to_a_router(tmp_path, monkeypatch):
    # A fake clock, which advances by a minute for each arc that is built, and otherwise stands still.
    built = []
    monkeypatch.setattr("lmroute._chip.Arc", lambda *fields: built.append(fields))
    monkeypatch.setattr("lmroute._routers.time", SimpleNamespace(perf_counter=lambda: 60.0 * len(built)))
    router = {"touch": lambda problem, limits: problem.chip.arcs and lmroute.route(problem, **limits)}
    study = {"strategies": ["touch"], "benchmarks": [{"family": "ottd", "count": 1, "radius": 3}]}
    [row] = lmroute.run_study(study, tmp_path, routers=router).rows
    assert (row["outcome"], row["repetitions"], len(built)) == ("solved", 5, 2 * (240 + 48)) and row["seconds"] < 60
