"""Simulates the netlists with SAX, if it is installed. `tests/it/simulation.rs` checks them without SAX."""

import itertools
import json
from random import Random

import numpy as np
import pytest

import lmroute

sax = pytest.importorskip("sax")


def powers(netlist, models):
    return sorted(abs(complex(field)) ** 2 for field in sax.circuit(netlist, models)[0](wl=1.55).values())


def test_a_lossless_line_whose_idle_arms_close_a_ring(command, tmp_path):
    problem = lmroute.Problem(lmroute.Chip.hexagon(2)).net("line", "3,-3,2,cw", "2,1,2,cw", length=57)
    netlist, models = lmroute.route(problem).sax()
    assert powers(netlist, models) == pytest.approx([0, 0, 1, 1])
    command("route", "-", "--sax", tmp_path / "sax.json", text=json.dumps(problem.to_dict()))
    assert json.loads((tmp_path / "sax.json").read_text()) == netlist


@pytest.mark.parametrize("ports", [("w", "in"), ("west 1", "7"), ("a@b", "a<1>")])
def test_any_names(ports):
    names = ["w", "in", "c_in", "True", "wl", "coupling", "func", "a.b", "a b", "2x2", "x²", "größe", "c<0.1>", "a,b"]
    connections = {f"{one},out0": f"{other},in0" for one, other in itertools.pairwise(names)}
    ends = dict(zip(ports, [f"{names[0]},in0", f"{names[-1]},out0"], strict=True))
    chip = lmroute.Chip({"connections": connections, "ports": ends})
    assert powers(*lmroute.route(lmroute.Problem(chip).net("n", *ports)).sax()) == pytest.approx([0, 0, 1, 1])


def test_a_ring_of_one_waveguide():
    chip = lmroute.Chip({"connections": {"c,out1": "c,in1"}, "ports": {"w": "c,in0", "e": "c,out0"}}, loss_db=1)
    solution = lmroute.route(lmroute.Problem(chip).net("n", "w", "e", length=1))
    assert powers(*solution.sax()) == pytest.approx([0, 0, 10**-0.2, 10**-0.2])


def agreed_power(solution, source, end):
    """Checks all curves from `source` against SAX, and returns the detunings and the powers of the curve to `end`."""
    spectrum = solution.spectrum(source, points=101)
    detuning = np.array(spectrum.detuning)
    fields = sax.circuit(*solution.sax())[0](detuning_ghz=detuning)
    own = {(it.source, it.end): np.sqrt(it.power) * np.exp(1j * np.array(it.phase)) for it in spectrum.curves}
    error = np.max([abs(field - own.get(ends, 0)) for ends, field in fields.items() if ends[0] == source])
    print(f"SAX is {error:.1e} from lmroute")
    assert (source, end) in fields and error < 1e-6
    return detuning, np.array(spectrum.curve(source, end).power)


@pytest.mark.parametrize("shifters", ["waveguides", "couplers"])
def test_an_mzi_on_a_netlist_with_lengths(shifters):
    mesh = lmroute.Chip.hexagon(2).netlist()
    dice = Random(0)
    mesh["lengths"] = {terminal: dice.randint(1, 4) for terminal in mesh["connections"]}
    problem = lmroute.Problem(lmroute.Chip(mesh, delay_ps=3, shifters=shifters))
    solution = lmroute.route(problem.device("mzi", "m", input="P0", output="P9", difference=7, phase=0.7))
    detuning, power = agreed_power(solution, "P0", "P9")
    assert power == pytest.approx(np.cos(0.35 - np.pi * detuning * 7 * 3 / 1000) ** 2, abs=1e-6)


@pytest.mark.parametrize("shifters", ["waveguides", "couplers"])
@pytest.mark.parametrize(("kind", "waveguides"), [("mzi", 4), ("ring", 8)])
def test_a_device_in_micrometres_on_a_layout(kind, waveguides, shifters, root):
    # The layout's own heaters, one in each MZI, leave no freedom for a device's phase.
    places = {"heaters": [0, 1]} if shifters == "couplers" else {"heaters": [], "waveguides": True}
    mesh = json.loads((root / "examples/layout.json").read_text()) | {"shifters": places}
    chip = lmroute.Chip(mesh, delay_ps=4.6, loss_db=0.1, group_index=4)
    solution = lmroute.route(lmroute.Problem(chip).device(kind, "d", length_um=125 * waveguides, phase=0.7))
    detuning, power = agreed_power(solution, *solution.ports["d.in"], *solution.ports["d.out"])
    delay_ps = waveguides * (4.6 + 4 * 124.387 / 299.792458)
    longer = 10 ** (-0.1 * waveguides / 20) * np.exp(0.7j - 2j * np.pi * detuning * delay_ps / 1000)
    wanted = abs(1 + longer if kind == "mzi" else (0.8**0.5 - longer) / (1 - 0.8**0.5 * longer)) ** 2
    assert power / power.max() == pytest.approx(wanted / wanted.max(), abs=1e-6)
