import math
import pickle

import pytest

import lmroute

both_shifters = pytest.mark.parametrize("shifters", ["waveguides", "couplers"])


def warm(chip, shifters):
    """`chip` with crosstalk, and with another offset on each of its shifters."""
    if shifters == "couplers":
        names = [{"coupler": coupler, "arm": arm} for coupler in chip.couplers for arm in (0, 1)]
    else:
        names = [{"arc": name} for name, arc in chip.arcs.items() if arc.length and name < arc.opposite]
    offsets = [name | {"rad": number * 2.4 % math.tau} for number, name in enumerate(names)]
    return chip.updated(shifters=shifters, heat={"crosstalk": 0.03, "offsets": offsets, "pi_mw": 20})


def ring(chip):
    return lmroute.Problem(chip).device("ring", "r", input="P0", output="P1", length=6, phase=1.5)


def through(spectrum, end="P1"):
    return spectrum.curve("P0", end).power


@both_shifters
def test_the_drive_gives_the_light_of_the_ideal_chip(shifters, chip):
    ideal = through(lmroute.route(ring(chip)).spectrum())
    solution = lmroute.route(ring(warm(chip, shifters)))
    assert solution.drive
    assert [it.mw for it in solution.drive] == pytest.approx([it.rad * 20 / math.pi for it in solution.drive])
    both = solution.spectrum(uncorrected=True)
    assert through(both) == pytest.approx(ideal)
    assert through(both, "P1, uncorrected") != pytest.approx(ideal, abs=1e-3)
    assert pickle.loads(pickle.dumps(solution)).drive == solution.drive
    assert lmroute.route(ring(chip), shifters=shifters, heat={}).drive != solution.drive


@both_shifters
def test_a_frame_may_hold_only_the_drive(shifters, chip, tmp_path):
    pd = pytest.importorskip("pandas")
    chip = warm(chip, shifters)
    solution = lmroute.route(ring(chip))
    solution.write_settings(tmp_path / "settings.csv")
    frame = pd.read_csv(tmp_path / "settings.csv")
    unwanted = "_rad$|state|ratio" if shifters == "couplers" else "_rad$"
    for given in [frame, frame.drop(columns=frame.filter(regex=unwanted).columns)]:
        assert through(lmroute.spectrum(chip, given, "P0")) == pytest.approx(through(solution.spectrum()))
        assert lmroute.route(ring(chip), keep=given).changed_drive == []
        traced = lmroute.trace(chip, given, "P0")
        assert pickle.loads(pickle.dumps(traced)).coherent["P0"] == pytest.approx(traced.coherent["P0"])


def test_offsets_may_be_a_frame(chip):
    pd = pytest.importorskip("pandas")
    listed = [{"coupler": chip.couplers[0], "arm": 1, "rad": 0.4}, {"arc": "0,0,0,ccw", "rad": 0.2}]
    frame = pd.DataFrame(listed).rename(columns={"rad": "offset_rad"})
    chip = chip.updated(shifters={"heaters": [1], "waveguides": True}, heat={"offsets": frame})
    assert chip.to_dict()["heat"]["offsets"] == listed
    with pytest.raises(lmroute.Error, match="the chip lacks heater 1 of coupler"):
        chip.updated(shifters="waveguides")


def test_leakage_shows_as_ripple_and_the_objective_lowers_it():
    problem = lmroute.Problem(lmroute.Chip.hexagon(1)).net("delay", "P0", "any", length=15)

    def ripple(solution):
        power = solution.spectrum(leakage_db=-25).curves[0].power
        return max(power) - min(power)

    wire, leakage = (lmroute.route(problem, objective=it, set_idle=True) for it in ("wire", "leakage"))
    assert (wire.shared_couplers, leakage.shared_couplers, leakage.shared_bound) == (None, 0, 0)
    assert 0 < ripple(leakage) < ripple(wire)
    with pytest.warns(UserWarning, match="set_idle"):
        lmroute.route(problem).spectrum(leakage_db=25)
