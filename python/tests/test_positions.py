"""The positions of a chip's couplers and arcs."""

import math

import pytest

import lmroute


@pytest.mark.parametrize(("lattice", "side"), [("hexagonal", 40), ("square", 60), ("triangular", 80)])
def test_a_lattice_has_the_positions_of_its_netlist(lattice, side):
    chip = lmroute.Chip.rectangle(2, 2, lattice)
    couplers, arcs = chip.positions
    assert list(couplers) == chip.couplers
    placed = [(it["x"], it["y"]) for it in chip.netlist()["placements"].values()]
    assert all(min(math.dist(own, it) for it in placed) < 0.01 for own in couplers.values())
    for name, arc in chip.arcs.items():
        assert arcs[name] == pytest.approx(arcs[arc.opposite], abs=1e-5)
        assert all(0 < math.dist(arcs[name], arcs[onward]) < side for onward in arc.successors)


def test_the_y_axis_points_up():
    couplers = lmroute.Chip.hexagon(0).positions.couplers
    assert couplers["0,0,0"] == pytest.approx((20 * math.sqrt(3), 0))
    assert couplers["0,0,1"] == pytest.approx((10 * math.sqrt(3), 30))


def test_a_placed_netlist_keeps_its_own_coordinates():
    placements = {"a": {"x": 0, "y": 100, "rotation": 0}, "b": {"x": 900, "y": 100, "rotation": 0}}
    wiring = {"connections": {"a,out0": "b,in0", "a,out1": "b,in1"}, "ports": {"west": "a,in0"}}
    couplers, arcs = lmroute.Chip(wiring | {"placements": placements}).positions
    assert couplers == {"a": (0, 100), "b": (900, 100)}
    assert arcs["b,in0"][0] == arcs["b,in1"][0] == 450
    assert arcs["b,in0"][1] < 100 < arcs["b,in1"][1]
    assert arcs["west"][0] < 0

    unjoined = lmroute.Chip({"ports": {"west": "a,in0", "east": "b,out0"}, "placements": placements})
    assert unjoined.positions.couplers == couplers


def test_a_netlist_without_placements_is_arranged():
    chip = lmroute.Chip({"connections": {"a,out0": "b,in0", "b,out0": "c,in0"}})
    a, b, c = chip.positions.couplers.values()
    assert 0 < math.dist(a, b) < math.dist(a, c)
