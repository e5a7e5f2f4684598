"""SAX itself, where it is installed. `tests/it/simulation.rs` checks the same netlists without it."""

import itertools
import json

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
