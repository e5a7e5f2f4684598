"""Applies the drive to layouts that are built from SAX's own parts, if SAX is installed."""

import importlib
import json
from random import Random

import numpy as np
import pytest

import lmroute

pytest.importorskip("sax")

MODES = 4
# The column and the lower mode of each MZI in a Clements mesh.
PLACES = [(column, mode) for column in range(MODES) for mode in range(column % 2, MODES - 1, 2)]


@pytest.fixture
def example(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples")
    return importlib.import_module("simulate_drive")


def random_heat(shifters):
    dice = Random(1)
    return {"crosstalk": 0.03, "offsets": [shifter | {"rad": dice.uniform(-3, 3)} for shifter in shifters]}


def clements_layout():
    """A Clements mesh as gdsfactory writes it, with a heater in each MZI's upper arm and before its upper input."""

    def waveguide(component):
        return {"component": component, "settings": {}, "info": {"length": 100}}

    settings = {"splitter": "mmi2x2", "delta_length": 0, "straight_x_top": "straight_heater_metal"}
    instances = {f"lead{mode}": waveguide("straight") for mode in range(MODES)}
    ends = [f"lead{mode},o2" for mode in range(MODES)]
    links = []
    for column, mode in PLACES:
        mzi, heater = f"c{column}_{mode}", f"h{column}_{mode}"
        instances[mzi] = {"component": "mzi", "settings": settings, "info": {}}
        instances[heater] = waveguide("straight_heater_metal")
        links += [(ends[mode], f"{mzi},o1"), (ends[mode + 1], f"{heater},o1"), (f"{heater},o2", f"{mzi},o2")]
        ends[mode : mode + 2] = f"{mzi},o4", f"{mzi},o3"
    ports = {f"in{mode}": f"lead{mode},o1" for mode in range(MODES)} | {f"out{m}": end for m, end in enumerate(ends)}
    return {"instances": instances, "nets": [{"p1": one, "p2": other} for one, other in links], "ports": ports}


def random_unitary(seed):
    """The splitters and nets of a random unitary circuit, and its matrix."""
    dice = Random(seed)
    matrix = np.eye(MODES, dtype=complex)
    ends = [f"in{mode}" for mode in range(MODES)]
    splitters, nets = [], []

    def add_net(mode, sink):
        phase = dice.uniform(-3, 3)
        nets.append({"name": f"n{len(nets)}", "source": ends[mode], "sinks": [{"pin": sink}], "phase": phase})
        matrix[mode] *= np.exp(1j * phase)

    for column, mode in PLACES:
        name, ratio = f"s{column}_{mode}", dice.uniform(0.1, 0.9)
        splitters.append({"name": name, "ratio": ratio})
        add_net(mode, f"{name}.in0")
        add_net(mode + 1, f"{name}.in1")
        bar, cross = np.sqrt(1 - ratio), 1j * np.sqrt(ratio)
        matrix[mode : mode + 2] = [[bar, cross], [cross, bar]] @ matrix[mode : mode + 2]
        ends[mode : mode + 2] = f"{name}.out0", f"{name}.out1"
    for mode in range(MODES):
        add_net(mode, f"out{mode}")
    return {"splitters": splitters, "nets": nets}, matrix


def error_of_unitary(example, netlist, heat, seed):
    circuit, matrix = random_unitary(seed)
    drive = lmroute.route({"mesh": netlist, "heat": heat} | circuit).to_dict()["drive"]
    layout = example.Layout(netlist, mzi_delay_ps=4.6, group_index=4.2)
    powers = layout.powers(layout.lags(drive, heat), np.zeros(1))
    simulated = [[powers[f"in{source}", f"out{sink}"][0] for source in range(MODES)] for sink in range(MODES)]
    return np.max(np.abs(simulated - np.abs(matrix) ** 2))


def test_the_example_layout_has_the_schematics_power(example):
    assert example.main() == 0


@pytest.mark.parametrize("is_ideal", [True, False])
def test_a_clements_mesh_with_one_heater_in_each_mzi_and_one_before_it(example, is_ideal):
    mzis = [f"c{column}_{mode}" for column, mode in PLACES]
    shifters = [{"coupler": mzi, "arm": 1} for mzi in mzis] + [{"arc": f"{mzi},o2"} for mzi in mzis]
    assert error_of_unitary(example, clements_layout(), {} if is_ideal else random_heat(shifters), seed=0) < 1e-6


def test_a_positive_phase_raises_the_resonance_of_a_ring(example, root):
    netlist = json.loads((root / "examples/layout.json").read_text())
    for mzi in (it for it in netlist["instances"].values() if it["component"] == "mzi"):
        mzi["settings"]["straight_x_bot"] = mzi["settings"]["straight_x_top"]
    ring = {"type": "ring", "name": "r", "drop": "any", "fsr_ghz": 40, "phase": 1.5}
    solution = lmroute.route({"mesh": netlist, "coupler_pass": {"delay_ps": 4.6}, "devices": [ring], "heat": {}})
    answer = solution.to_dict()
    layout = example.Layout(netlist, mzi_delay_ps=4.6, group_index=4.2)
    resonance_ghz = np.array([answer["achieved"][0]["fsr_ghz"] * 1.5 / (2 * np.pi)])
    powers = layout.powers(layout.lags(answer["drive"], {}), resonance_ghz)
    assert powers[solution.ports["r.in"][0], solution.ports["r.drop"][0]] == pytest.approx(1, abs=1e-6)
