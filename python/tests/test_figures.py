import pickle

import pytest

import lmroute

STUDY = {"repetitions": 1, "strategies": ["h-lm"], "benchmarks": [{"family": "orr", "count": 2, "length": 10}]}


def crosses(problem, solution):
    return sum(setting.state == "cross" for setting in solution.couplers.values())


def counted(problem, limits):
    solution = lmroute.route(problem, strategy="h-lm", **limits)
    solution.figures["restarts"] = 3
    return solution


def terse(problem, limits):
    nets = lmroute.route(problem, strategy="h-lm", **limits).nets
    return {"status": "routed", "nets": nets, "figures": {"restarts": -0.5}}


def test_figures_are_columns_and_solutions_open_by_their_run(tmp_path):
    study = STUDY | {"strategies": ["h-lm", "counted", "terse"]}
    routers = {"counted": counted, "terse": terse}
    results = lmroute.run_study(study, tmp_path, routers=routers, figures={"crosses": crosses}, jobs=2)
    assert [row["figure_restarts"] for row in results.rows] == [None, 3, -0.5] * 2
    for row in results.rows:
        solution = results.solution(row["run"])
        expected = lmroute.route(solution.problem, strategy="h-lm")
        assert solution.nets == expected.nets and row["figure_crosses"] == crosses(None, expected) > 0
    assert results.solution(1).figures == {"restarts": 3} and results.rows[0]["length_unit"] == "waveguides"
    assert pickle.loads(pickle.dumps(results)) == results
    for run in [6, -1, "0"]:
        with pytest.raises(lmroute.Error, match="the column `run`"):
            results.solution(run)


def test_a_changed_or_added_figure_runs_nothing_again(tmp_path):
    first = lmroute.run_study(STUDY, tmp_path, figures={"x": lambda problem, solution: 1})
    second = lmroute.run_study(STUDY, tmp_path, figures={"x": lambda problem, solution: 2})
    third = second.add_figures({"count": lambda problem, solution: len(solution.nets)})
    assert third.rows == [row | {"figure_x": 2, "figure_count": 3} for row in first.rows]


@pytest.mark.parametrize(
    ("figure", "reason"),
    [(lambda *_: 1 / 0, "ZeroDivisionError"), (lambda *_: "3", "it returned str"), (lambda *_: float("nan"), "number")],
)
def test_a_figure_that_fails_gives_a_warning(tmp_path, figure, reason):
    with pytest.warns(RuntimeWarning, match=f"'1' has no value in run 0: .*{reason}"):
        results = lmroute.run_study(STUDY, tmp_path, figures={"1": figure})
    assert [(error["run"], error["figure"]) for error in results.figure_errors] == [(0, "1"), (1, "1")]


@pytest.mark.parametrize("figures", [[crosses], {"x": 3}, {3: crosses}, {"pushes": crosses}])
def test_bad_figures_are_refused_before_any_run(tmp_path, figures):
    with pytest.raises(lmroute.Error, match="figure"):
        lmroute.run_study(STUDY, tmp_path / "out", figures=figures)
    assert not (tmp_path / "out").exists()
