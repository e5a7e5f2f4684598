"""Phases, heaters and spectra pass correctly between the engine and Python."""

import cmath
import csv
import io
import json
import math
import pickle

import pytest

import lmroute

both_shifters = pytest.mark.parametrize("shifters", ["waveguides", "couplers"])


def tuned(chip, phase=1.0):
    return lmroute.Problem(chip).device("mzi", "m", input="P0", output="P9", difference=4, phase=phase)


def centre_power(spectrum):
    power = spectrum.curve("P0", "P9").power
    return power[len(power) // 2]


@both_shifters
def test_a_solution_gives_the_settings_of_its_kind_of_shifter(shifters):
    chip = lmroute.Chip.hexagon(2)
    solution = lmroute.route(tuned(chip), shifters=shifters)
    own_chip = pickle.loads(pickle.dumps(chip.updated(shifters=shifters))).updated(faults={})
    for other in [
        lmroute.route(tuned(own_chip)),
        lmroute.route(solution.problem),
        pickle.loads(pickle.dumps(solution)),
    ]:
        assert (other.phases, other.heaters, other.unset_phases) == (solution.phases, solution.heaters, [])
    if shifters == "couplers":
        shares = {name: math.cos((one - other) / 2) ** 2 for name, (one, other) in solution.heaters.items()}
        assert shares == pytest.approx({name: ratio for name, (_, ratio) in solution.couplers.items()})
        assert not solution.phases
    else:
        assert solution.phases and solution.phases.keys() <= chip.arcs.keys() and not solution.heaters
    assert centre_power(solution.spectrum()) == pytest.approx(math.cos(0.5) ** 2)


def test_the_phase_of_a_net(chip):
    solution = lmroute.route(lmroute.Problem(chip).net("a", "P0", "P9", phase=0.4))
    assert cmath.phase(lmroute.trace(chip, solution, "P0").coherent["P0"]["P9"]) == pytest.approx(0.4)
    assert lmroute.route(lmroute.Problem(chip).net("a", "P0", "P1", 0, phase=0.4)).unset_phases == ["a"]


@both_shifters
def test_a_trace_keeps_the_phases_in_a_pickle(shifters):
    chip = lmroute.Chip.hexagon(2, shifters=shifters)
    solution = lmroute.route(tuned(chip))
    light = lmroute.trace(chip, solution, "P0", idle="cross")
    assert abs(light.coherent["P0"]["P9"]) == pytest.approx(math.cos(0.5))
    assert pickle.loads(pickle.dumps(light)).to_dict() == light.to_dict()
    assert pickle.loads(pickle.dumps(lmroute.trace(chip, solution.couplers, "P0"))).coherent == {}


@both_shifters
def test_retuning_changes_only_shifters(shifters, chip):
    chip = chip.updated(shifters=shifters)
    before = lmroute.route(tuned(chip))
    assert lmroute.route(tuned(chip), keep=before).changed_phases == {}
    after = lmroute.route(tuned(chip, 2.0), keep=before)
    assert after.couplers == before.couplers
    reheated = {name for name, both in after.heaters.items() if both != pytest.approx(before.heaters[name])}
    assert after.changes.couplers.keys() == reheated
    assert {arc: it for arc, it in (before.phases | after.changed_phases).items() if it} == pytest.approx(after.phases)
    assert reheated or after.changed_phases


@both_shifters
def test_a_table_of_settings_carries_the_phases(shifters, chip, tmp_path):
    pd = pytest.importorskip("pandas")
    chip = chip.updated(shifters=shifters)
    solution = lmroute.route(tuned(chip))
    solution.write_settings(tmp_path / "settings.csv")
    frame = pd.read_csv(tmp_path / "settings.csv")
    for given in [solution, tmp_path / "settings.csv", frame, frame.set_index("coupler")]:
        assert centre_power(lmroute.spectrum(chip, given, "P0")) == pytest.approx(centre_power(solution.spectrum()))
        kept = lmroute.route(tuned(chip), keep=given)
        assert (kept.changes.couplers, kept.changed_phases) == ({}, {})
    last = frame.columns[-1]
    for broken in [frame.assign(**{last: math.nan}), frame.drop(columns=frame.columns[-2])]:
        with pytest.raises(lmroute.Error, match="give both, or neither"):
            lmroute.trace(chip, broken)


def test_a_table_with_more_shifters_than_couplers():
    pd = pytest.importorskip("pandas")
    chip = lmroute.Chip({"connections": {"c,out0": "c,in1", "c,out1": "c,in0"}})
    frame = pd.DataFrame({"coupler": "c", "ratio": 0.5, "arc": ["c,in0", "c,in1"], "phase_rad": [1, 2]})
    assert "c,in0" in lmroute.trace(chip, frame, "c,in0").ends
    with pytest.raises(lmroute.Error, match="'c' stands twice"):
        lmroute.trace(chip, frame.assign(ratio=[0.5, 0.2]), "c,in0")


@pytest.mark.parametrize("physics", [{}, {"delay_ps": 10}])
def test_a_spectrum_is_the_commands(physics, command, tmp_path):
    problem = tuned(lmroute.Chip.hexagon(2, **physics))
    spectrum = pickle.loads(pickle.dumps(lmroute.route(problem).spectrum(points=9)))
    text = json.dumps(problem.to_dict())
    printed = csv.DictReader(io.StringIO(command("spectrum", "-", "--points", 9, text=text).stdout))
    rows = [{key: it if key in ("from", "to") else float(it) for key, it in row.items()} for row in printed]
    assert len(rows) == 18 and spectrum.rows == [pytest.approx(row, abs=1e-9) for row in rows]
    command("spectrum", "-", "--points", 9, "--svg", tmp_path / "chart.svg", text=text)
    assert spectrum.svg() == (tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert spectrum.is_in_ghz == bool(physics)


def test_bad_input_is_refused(chip):
    solution = lmroute.route(tuned(chip))
    impossible = lmroute.route(lmroute.Problem(chip).device("ring", "r", length=5))
    for call, words in [
        (lambda: solution.spectrum(span=-1), "span: write a finite number above 0"),
        (lambda: solution.spectrum(span="wide"), "span: write a finite number above 0"),
        (lambda: solution.spectrum(points=0), "points"),
        (lambda: solution.spectrum(points=10**9), "over the limit"),
        (lambda: solution.spectrum("P999"), "P999"),
        (lambda: solution.spectrum().curve("P0", "P30"), "its light gets to P9"),
        (lambda: solution.spectrum().curve("P30", "P0"), "not among the sources"),
        (impossible.spectrum, "rout"),
        (lambda: chip.updated(shifters="both"), "shifters"),
        (lambda: lmroute.route(tuned(chip), group_index=0), "group_index"),
        (lambda: lmroute.route(lmroute.Problem(chip).net("a", "P0", "P9", phase=math.inf)), "phase"),
    ]:
        with pytest.raises(lmroute.Error, match=words):
            call()
