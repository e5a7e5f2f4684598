import copy
import json
import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

import lmroute


def without_time(solution):
    solution["stats"].pop("seconds")
    return solution


def delay_line(chip, length=41):
    return lmroute.Problem(chip, "line").net("delay", "P30", "P13", length=length)


@pytest.mark.parametrize("suite", ["paper", "crowded", "netlists", "filters"])
def test_the_answers_are_the_commands_on_any_thread(suite, root, command):
    lines = (root / f"tests/data/suites/{suite}.jsonl").read_text().splitlines()[::7]
    printed = command("route", "-", "--json", "--seed", 3, "--time-limit", "inf", text="\n".join(lines)).stdout
    with ThreadPoolExecutor(3) as pool:
        solutions = pool.map(lambda line: lmroute.route(json.loads(line), seed=3, time_limit=math.inf), lines)
    expected = [without_time(json.loads(line)) for line in printed.splitlines()]
    assert [without_time(solution.to_dict()) for solution in solutions] == expected
    assert len(expected) == len(lines)


def test_objects_dictionaries_and_files_are_one_problem(chip, tmp_path):
    problem = delay_line(chip)
    whole = problem.to_dict()
    (tmp_path / "line.json").write_text(json.dumps(whole))
    bare = {"name": "line", "nets": whole["nets"]}
    solutions = [
        lmroute.route(problem),
        lmroute.route(whole),
        lmroute.route(tmp_path / "line.json"),
        lmroute.route(bare, chip=chip),
        lmroute.route(bare | {"mesh": chip}),
        lmroute.route(lmroute.read_problems(tmp_path / "line.json")[0]),
    ]
    assert all(without_time(it.to_dict()) == without_time(solutions[0].to_dict()) for it in solutions)
    assert (solutions[0].status, solutions[0].lengths, solutions[0].wire_length) == ("routed", {"delay": [41]}, 41)
    assert solutions[0].arrivals[0].delay_ps == 42 * 11.25


def test_a_schematic_comes_back_with_its_parts(chip):
    problem = lmroute.Problem(chip).splitter("s", ratio=0.3).splitter("c")
    problem.net("in", "any", "s.in0").net("short", "s.out0", "c.in0").net("long", "s.out1", "c.in1")
    solution = lmroute.route(problem.net("out", "c.out0", "any").relation("long", "short", length=4))
    assert solution.lengths["long"][0] - solution.lengths["short"][0] == 4
    assert solution.couplers[solution.splitters["s"]] in [("partial", 0.3), ("partial", 0.7)]
    assert list(solution.drains) == ["c.out1"] and solution.ports["in"][0] in chip.ports
    netlist, models = solution.sax()
    assert {it["component"] for it in netlist["instances"].values()} <= set(models)
    assert len(netlist["instances"]) == len(solution.couplers)


def test_a_chip_file_gives_its_own_names(root):
    chip = lmroute.Chip(root / "examples/17-cell-chip.json", faults={"c30": "dead"})
    solution = lmroute.route(lmroute.Problem(chip).net("n", "P3", {"P24": (30, 31), "P20": None}))
    assert (len(chip.couplers), len(chip.ports)) == (len(lmroute.Chip(chip.netlist()).couplers), 40)
    assert solution.status == "routed" and set(solution.couplers) <= set(chip.couplers) - {"c30"}


def test_an_impossible_request_says_why_and_what_would_work(chip):
    solution = lmroute.route(delay_line(chip, 40))
    assert (solution.status, solution.conflict, solution.nets) == ("infeasible", (["delay"], True), {})
    assert "39 and 41" in solution.ways_out()[0] and solution.reason in str(solution)
    assert 41 in lmroute.lengths(delay_line(chip), 45)["connections"][0]["routed"]


def test_a_bottleneck_names_the_waveguides_that_its_reason_counts(root):
    [problem] = lmroute.read_problems(root / "examples/bottleneck.toml")
    solution = lmroute.route(problem)
    assert solution.status == "infeasible"
    assert f"bottleneck of {len(set(solution.bottleneck))} waveguides" in solution.reason
    assert lmroute.route(problem, without=["flow"]).bottleneck == []


def test_everything_draws_itself_and_survives_a_pickle(chip):
    chip = chip.updated(faults={"0,0,0": "bar"}, losses={"0,0,1": 0.7})
    problem = delay_line(chip).device("ring", "<r&>", length=6)
    solution = lmroute.route(problem, objective="loss", keep=lmroute.route(delay_line(chip)), may_move=True)
    for item in [chip, solution, lmroute.trace(chip, solution)]:
        assert ElementTree.fromstring(item._repr_svg_()).tag.endswith("svg")
    for item in [chip, problem, solution, lmroute.route(delay_line(chip, 40)), lmroute.trace(chip, solution)]:
        for twin in [pickle.loads(pickle.dumps(item)), copy.deepcopy(item)]:
            assert twin.to_dict() == item.to_dict() and repr(twin) == repr(item)
    assert pickle.loads(pickle.dumps(solution)).svg() == solution.svg()
    assert str(pickle.loads(pickle.dumps(lmroute.Error("why")))) == "why"


def test_routes_stay_put_by_a_solution_a_mapping_or_a_file(chip, tmp_path):
    old = lmroute.route(delay_line(chip, 21), seed=4)
    old.write_settings(tmp_path / "old.csv")
    states = {name: setting.state for name, setting in old.couplers.items()}
    for keep in [old, old.to_dict(), old.couplers, states, json.loads(json.dumps(old.couplers)), tmp_path / "old.csv"]:
        new = lmroute.route(delay_line(chip, 21).net("more", "P0", "any", length=7), keep=keep)
        assert (new.changes.kept, new.changes.routed, new.nets["delay"]) == (["delay"], ["more"], old.nets["delay"])
        assert new.changes.couplers == {name: it for name, it in new.couplers.items() if name not in old.couplers}
    [end] = lmroute.trace(chip, states, "P30").ends["P30"]
    assert (end.at, end.echoes[0].length, end.power) == ("P13", 21, pytest.approx(10**-0.22))


def test_a_net_that_must_stay_is_not_routed_anew(chip):
    old = lmroute.route(delay_line(chip, 21))
    for stay in ["delay", ["delay"]]:
        assert lmroute.route(delay_line(chip, 21), keep=old, may_move=True, stay=stay).changes.kept == ["delay"]
        longer = lmroute.route(delay_line(chip, 23), keep=old, may_move=True, stay=stay)
        assert longer.status == "unknown" and "cannot stay put" in longer.reason
    with pytest.raises(lmroute.Error, match='the nearest name is "delay"'):
        lmroute.route(delay_line(chip, 21), keep=old, stay="dealy")


def test_what_could_mean_two_things_is_refused(chip):
    failed = lmroute.route(delay_line(chip, 40))
    for call, words in [
        (lambda: lmroute.route(delay_line(chip), keep=failed), "is not routed"),
        (lambda: lmroute.trace(delay_line(chip), failed), "is not routed"),
        (lambda: lmroute.route(delay_line(chip), may_move=True), "give keep too"),
        (lambda: lmroute.route(delay_line(chip), stay="delay"), "give keep too"),
        (lambda: lmroute.Problem(chip).net("n", "P0", ["P5", "P6"], length=[15, 17]), "a mapping from pins"),
        (lambda: chip.updated(faults=["0,0,0"]), "a mapping from couplers"),
        (lambda: delay_line(chip).remove("delay").remove("delay"), "is called 'delay'"),
    ]:
        with pytest.raises(lmroute.Error, match=words):
            call()
    assert len(chip.updated(losses={"0,0,0": 1}).updated(losses={"0,0,1": 2}).to_dict()["losses"]) == 2


def test_verify_takes_any_routers_answer(chip):
    solution = lmroute.route(delay_line(chip))
    assert lmroute.verify(delay_line(chip), solution.to_dict()).nets == solution.nets
    with pytest.raises(lmroute.Error, match="has length 41, not 43"):
        lmroute.verify(delay_line(chip, 43), solution)


def test_generated_problems_are_the_commands(command):
    printed = command("generate", "multicast", "--count", 2, "--seed", 5, "--fanout", 3, "--shuffle").stdout
    problems = lmroute.generate("multicast", count=2, seed=5, fanout=3, shuffle=True)
    assert [problem.to_dict() for problem in problems] == [json.loads(line) for line in printed.splitlines()]


@pytest.mark.parametrize(
    "change",
    [
        {"mesh": {"shape": "hexagon", "radius": -1}},
        {"mesh": "no-such-chip.json"},
        {"nets": [{"name": "n", "source": "P99", "sinks": [{"pin": "P1"}]}]},
        {"nets": [{"name": "n", "source": "P0", "sinks": [{"pin": "P1", "length": 1.5}]}]},
        {"fault": []},
        {"objective": "loss"},
    ],
)
def test_bad_input_raises_the_commands_message(change, chip, command):
    problem = delay_line(lmroute.Chip.hexagon(2)).to_dict() | change
    with pytest.raises(lmroute.Error) as raised:
        lmroute.route(problem)
    assert command("route", "-", text=json.dumps(problem)).stderr == f"error: standard input: {raised.value}\n"


def test_no_odd_value_anywhere_is_more_than_an_error(chip):
    loop = []
    loop.append(loop)
    odd = [None, -1, 10**400, math.nan, "", "\ud800", b"x", [], [[]], {}, {1: 2}, object(), loop, True]
    whole = delay_line(chip).device("mzi", "m", difference=2).to_dict()
    calls = [lambda value, key=key: lmroute.route(whole | {key: value}) for key in [*whole, "losses", "faults"]]
    calls += [
        lambda value, key=key: lmroute.route(whole, **{key: value})
        for key in [*lmroute.Options.__annotations__, "keep"]
    ]
    calls += [
        lmroute.route,
        lmroute.Chip.hexagon,
        lambda it: lmroute.verify(whole, it),
        lambda it: lmroute.trace(chip, it),
    ]
    for call in calls:
        refused = 0
        for value in odd:
            try:
                call(value)
            except lmroute.Error:
                refused += 1
        assert refused > 5
    with pytest.raises(lmroute.Error, match=re.escape('did you mean "time_limit"?')):
        lmroute.route(whole, timelimit=1)


def test_a_copy_has_the_same_ways_out(chip):
    solution = lmroute.route(delay_line(chip, 40))
    for twin in [pickle.loads(pickle.dumps(solution)), copy.copy(solution), copy.deepcopy(solution)]:
        assert twin.ways_out() == solution.ways_out() and "39 and 41" in str(twin)
    first_release = lmroute.Solution.__new__(lmroute.Solution)
    first_release.__setstate__(solution.__getstate__()[:2])
    assert first_release.to_dict() == solution.to_dict()


def test_a_trace_is_drawn_when_asked_and_as_its_settings_were(chip, tmp_path):
    (tmp_path / "settings.json").write_text('{"0,0,0": 0.3}')
    light = lmroute.trace(chip, tmp_path / "settings.json", idle="cross")
    (tmp_path / "settings.json").unlink()
    stored = pickle.dumps(light)
    assert b"<svg" not in stored and pickle.loads(stored) == light
    assert pickle.loads(stored).svg() == light.svg() == lmroute.trace(chip, {"0,0,0": 0.3}, idle="cross").svg()


def test_verify_checks_the_figures_that_a_solution_states(chip):
    problem = delay_line(chip)
    solution = lmroute.route(problem, objective="loss")
    assert lmroute.verify(problem, solution).loss_db == solution.loss_db
    with pytest.raises(lmroute.Error, match="loss_db is 99"):
        lmroute.verify(problem, solution.to_dict() | {"loss_db": 99})
    lossier = lmroute.verify(problem, solution, chip=chip.updated(loss_db=0.5))
    assert (lossier.nets, lossier.loss_db, lossier.arrivals) == (solution.nets, None, [])


def test_nets_that_are_kept_by_their_settings_are_listed_as_found(chip):
    problem = delay_line(chip)
    solution = lmroute.route(problem)
    assert lmroute.route(problem, keep=solution).found == []
    again = lmroute.route(problem, keep=solution.couplers)
    assert again.found == again.changes.kept == list(solution.nets)


def test_a_column_of_losses_can_be_named_and_a_guess_is_told(chip, tmp_path):
    table = tmp_path / "losses.csv"
    table.write_text('coupler,Mean loss (dB),second\n"0,0,0",0.25,0.75\n')
    assert "Mean loss (dB)" in lmroute.route(delay_line(chip), losses=table).warnings[0]
    named = lmroute.route(delay_line(chip), losses=table, loss_column="second")
    assert named.warnings == []
    expected = [{"coupler": "0,0,0", "loss_db": 0.75}]
    assert named.problem.to_dict()["losses"] == expected
    assert chip.updated(losses=table, loss_column="second").to_dict()["losses"] == expected


def test_stages_are_counted_turned_off_and_tuned(chip, capsys):
    problem = delay_line(chip)
    plain, counted = lmroute.route(problem), lmroute.route(problem, stages=True, verbose=True)
    assert (plain.stages, plain.nets) == ([], counted.nets)
    assert sum(stage.pushes for stage in counted.stages) == counted.stats.pushes
    assert "pushes: " in capsys.readouterr().err
    optional = {stage.name for stage in lmroute.stages() if stage.optional}
    used = [stage.name for stage in counted.stages if stage.name in optional]
    without = lmroute.route(problem, stages=True, without=used, set={lmroute.parameters()[0].name: 1})
    assert without.status == "routed"
    assert used
    assert not set(used) & {stage.name for stage in without.stages}
    with pytest.raises(lmroute.Error, match="without: the router cannot do without shortest"):
        lmroute.route(problem, without="shortest")
    with pytest.raises(lmroute.Error, match="sat-share: found 0"):
        lmroute.route(problem, set={"sat-share": 0})
