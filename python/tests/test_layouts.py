"""Chips whose waveguides are unequal, and targets in physical units."""

import json
import math
import pickle

import pytest

import lmroute

LIGHT_UM_PER_PS = 299.792458
# The waveguide lengths of the example layout: between two units, and between a port and its unit.
INNER_UM = 124.387
LEAD_UM = 66.637
TWO_ARMS = {
    "connections": {"a,out0": "b,in0", "a,out1": "b,in1"},
    "ports": {"w": "a,in0", "e": "b,out0"},
    "lengths": {"a,out0": 3, "b,in1": 8},
}


@pytest.fixture
def layout(root):
    return lmroute.Chip(root / "examples/layout.json", delay_ps=4.6, loss_db=0.1, group_index=4)


def test_a_netlist_with_lengths():
    chip = lmroute.Chip(TWO_ARMS)
    assert [chip.arcs[arc].length for arc in ("a,in0", "b,in0", "b,in1", "a,out1")] == [0, 3, 8, 8]
    solution = lmroute.route(lmroute.Problem(chip).net("n", "w", "e", 8))
    assert (solution.wire_length, solution.lengths, solution.lengths_um) == (8, {"n": [8]}, {})
    assert chip.unit is solution.unit is None


def test_a_layout_counts_micrometres(layout):
    problem = lmroute.Problem(layout).device("ring", "r", input="W0", length_um=1000)
    solution = pickle.loads(pickle.dumps(lmroute.route(problem)))
    assert solution.unit == layout.unit == lmroute.lengths(problem, 10**6)["unit"] == {"length_um": 0.001}
    assert solution.achieved_um == solution.lengths_um["r.ring"] == pytest.approx([8 * INNER_UM])
    [(_, length, delay_ps, _)] = solution.achieved
    assert length == sum(layout.arcs[arc].length for arc in solution.nets["r.ring"][0]) == 995_096
    assert delay_ps == pytest.approx(8 * (4.6 + 4 * INNER_UM / LIGHT_UM_PER_PS))
    assert solution.wire_length == sum(length for [length] in solution.lengths.values())
    assert [net for net, *_ in solution.arrivals] == list(solution.nets)
    first, second, *_ = lmroute.trace(layout, solution, "W0").ends["W0"][0].echoes
    assert second.length - first.length == length


def test_every_size_of_a_device_is_reported(root):
    [problem] = lmroute.read_problems(root / "tests/data/unequal/rings.toml")
    solution = lmroute.route(problem, time_limit=math.inf)
    first, second = solution.sizes["b"]
    assert abs(first.fsr_ghz - second.fsr_ghz) <= 0.02 * 14.7
    assert [second.length_um] == solution.lengths_um["b.ring2"]
    assert solution.achieved == [("b", first.length, first.delay_ps, first.fsr_ghz)]
    assert solution.failure is None
    old = lmroute.verify(problem, root / "tests/data/unequal/rings.json")
    assert any("should match" in warning for warning in old.warnings)


def test_targets_of_nets_and_relations(layout):
    def routed_um(**target):
        return lmroute.route(lmroute.Problem(layout).net("n", "W0", "E3", **target)).lengths_um["n"]

    longer_um = 10 * INNER_UM + 2 * LEAD_UM
    longer_ps = 11 * 4.6 + 4 * longer_um / LIGHT_UM_PER_PS
    assert routed_um() < routed_um(length_um=longer_um, tolerance="1 um") == pytest.approx([longer_um])
    assert routed_um(delay_ps={"E3": longer_ps}, tolerance=0.001) == pytest.approx([longer_um])
    pair = lmroute.Problem(layout).net("a", "W0", "any").net("b", "E3", "any")
    lengths = lmroute.route(pair.relation("a", "b", length_um=-250, tolerance="2%")).lengths_um
    assert lengths["a"][0] - lengths["b"][0] == pytest.approx(-2 * INNER_UM)


def test_bad_targets_are_refused(layout):
    def checked(*length, **target):
        return lmroute.Problem(layout).net("n", "W0", "E3", *length, **target).to_dict()

    for call, words in [
        (lambda: checked(6, length_um=900), "give only one of"),
        (lambda: checked(length_um=(800, 900)), "add a tolerance"),
        (lambda: checked(delay_ps={"E2": 40}), "'E2' is not among the sinks"),
        (lambda: checked(delay_ps=float("nan")), "delay_ps"),
        (lambda: checked(6, tolerance="1%"), "only length_um and delay_ps"),
    ]:
        with pytest.raises(lmroute.Error, match=words):
            call()
    with pytest.raises(TypeError, match="needs a length"):
        lmroute.Problem(layout).relation("a", "b")


@pytest.mark.parametrize("target", [{}, {"delay_ps": 45, "tolerance": "3 ps"}])
def test_a_solution_for_another_group_index_verifies_without_its_delays(target, layout):
    problem = lmroute.Problem(layout).net("n", "W0", "E3", **target)
    solution = lmroute.route(problem, group_index=4.1)
    assert solution.problem.chip.to_dict()["group_index"] == 4.1
    assert lmroute.verify(solution.problem, solution).arrivals == solution.arrivals != []
    assert lmroute.verify(problem, solution).arrivals == []


def test_declarations(root):
    file = root / "examples/layout.json"
    gratings = {"passives": [{"component": "grating_coupler_elliptical", "length_um": 10}]}
    for mesh in [{"file": file}, json.loads(file.read_text())]:
        chip = pickle.loads(pickle.dumps(lmroute.Chip(mesh | gratings)))
        assert chip.arcs["W0"].length * chip.unit["length_um"] == pytest.approx(LEAD_UM + 10)
    crossed = {
        "instances": {"a": "tunable_coupler", "x": "bridge"},
        "connections": {"a,out0": "x,p", "a,out1": "x,q"},
        "ports": {"w": "a,in0", "north": "x,r", "south": "x,s"},
        "crossings": [{"component": "bridge", "joins": [["p", "s"], ["q", "r"]]}],
    }
    assert [end.at for end in lmroute.trace(lmroute.Chip(crossed), {"a": "bar"}, "w").ends["w"]] == ["south"]


def test_a_mirrored_triangle():
    chip = lmroute.Chip({"shape": "feed-forward", "modes": 4, "form": "mirrored-triangular"})
    assert sorted(pickle.loads(pickle.dumps(chip)).couplers) == ["c0_2", "c1_1", "c2_0", "c2_2", "c3_1", "c4_2"]


def test_a_router_of_a_study_gets_the_arcs_in_each_problems_unit(layout, tmp_path):
    problems = [lmroute.Problem(layout, "um").net("n", "W0", "E3"), lmroute.Problem(layout, "count")]
    problems[1].net("n", "W0", "E3", 6)
    (tmp_path / "two.jsonl").write_text("\n".join(json.dumps(problem.to_dict()) for problem in problems))
    leads = {}

    def own(problem, limits):
        leads[problem.keys["name"]] = problem.chip.arcs["W0"].length
        return lmroute.route(problem, **limits)

    study = {"repetitions": 1, "strategies": ["own"], "benchmarks": [{"file": tmp_path / "two.jsonl"}]}
    lmroute.run_study(study, tmp_path / "out", routers={"own": own}, jobs=1)
    assert leads == {"um": 66_637, "count": 0}
