"""Each kind of device, with the textbook formulas for its spectrum. Nothing here comes from lmroute.

A formula takes two arguments. `z` is the factor by which one coupler pass multiplies the field at each frequency, and
`offset` is the device's `phase`. For each way through the device, the formula gives the nets along the direct path.
It also gives the output field, relative to the field that the direct path alone would carry.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Schematic(NamedTuple):
    keys: dict
    formula: Callable
    # The device's keys that are set to the phase offset under test.
    tuned: tuple = ("phase",)
    # Whether the relative phases of the device's outputs matter.
    is_phased_array: bool = False


def turn(phase):
    return np.exp(1j * phase)


def coupler(ratio):
    return np.array([[np.sqrt(1 - ratio), 1j * np.sqrt(ratio)], [1j * np.sqrt(ratio), np.sqrt(1 - ratio)]])


def past_ring(ratio, round_trip):
    bar = np.sqrt(1 - ratio)
    return (bar - round_trip) / (1 - bar * round_trip)


def mzi(z, offset):
    return {("in", "arm1", "out"): np.sqrt(0.3 * 0.6) + np.sqrt(0.7 * 0.4) * turn(offset) * z**-4}


def ring(z, offset):
    return {("in", "out"): past_ring(0.3, turn(offset) * z**10)}


def add_drop_ring(z, offset):
    round_trip = turn(offset) * z**10
    dropped = np.sqrt(0.3 * 0.2) / (1 - np.sqrt(0.7 * 0.8) * round_trip)
    return {
        ("in", "out"): past_ring(0.3, np.sqrt(0.8) * round_trip),
        ("add", "drop"): past_ring(0.2, np.sqrt(0.7) * round_trip),
        ("in", "ring1", "drop"): dropped,
        ("add", "ring2", "out"): dropped,
    }


def lattice_filter(z, offset):
    # With these ratios, the filter passes the most power when each stage has the phase π.
    arms = np.outer(coupler(0.1)[:, 0], np.ones_like(z))
    for difference, ratio in [(2, 0.7), (4, 0.2)]:
        arms = coupler(ratio) @ [arms[0], -arms[1] * turn(offset) * z**difference]
    return {("in", "stage1.arm1", "stage2.arm1", "out"): arms[0]}


def coupled_rings(z, offset):
    round_trip = turn(offset) * z**6
    return {("in", "out"): past_ring(0.5, round_trip * past_ring(0.2, round_trip))}


def coupled_rings_with_a_drop(z, offset):
    second = turn(offset) * z**6 * np.sqrt(0.6)
    first = turn(offset) * z**6 * past_ring(0.2, second)
    dropped = np.sqrt(0.5 * 0.2 * 0.4) / (1 - np.sqrt(0.5) * first) / (1 - np.sqrt(0.8) * second)
    return {("in", "out"): past_ring(0.5, first), ("in", "ring1a", "ring2a", "drop"): dropped}


def rings_in_series(z, offset):
    return {("in", "bus1", "out"): past_ring(0.6, turn(offset) * z**6) * past_ring(0.3, turn(offset) * z**10)}


def ring_loaded_mzi(z, offset):
    loaded = np.sqrt(0.5 * 0.6) * past_ring(0.8, turn(offset) * z**6)
    return {("in", "arm1a", "arm1b", "out"): loaded - np.sqrt(0.5 * 0.4) * turn(offset) * z**2}


def sagnac(z, offset):
    return {("in", "loop", "in"): 2 * np.sqrt(0.3 * 0.7), ("in", "loop", "out"): 0.7 - 0.3}


def combiner(z, offset):
    ways = [("in1", "bus1", "out"), ("in2", "bus1", "out"), ("in3", "out")]
    return {way: turn(number * offset) / np.sqrt(3) for number, way in enumerate(ways)}


def switch(z, offset):
    return {(f"path{number}",): 1 for number in (1, 2, 3)}


ANY = "any"
SCHEMATICS = {
    "mzi": Schematic({"type": "mzi", "difference": -4, "ratio": 0.3, "combiner_ratio": 0.6}, mzi),
    "ring": Schematic({"type": "ring", "length": 10, "ratio": 0.3}, ring),
    "add-drop-ring": Schematic(
        {"type": "ring", "length": 10, "ratio": 0.3, "drop_ratio": 0.2, "drop": ANY, "add": ANY}, add_drop_ring
    ),
    "lattice-filter": Schematic(
        {"type": "lattice-filter", "difference": [2, 4], "ratios": [0.1, 0.7, 0.2]}, lattice_filter
    ),
    "coupled-rings": Schematic({"type": "coupled-rings", "length": [6, 6], "ratios": [0.5, 0.2]}, coupled_rings),
    "coupled-rings-with-a-drop": Schematic(
        {"type": "coupled-rings", "length": [6, 6], "ratios": [0.5, 0.2, 0.4], "drop": ANY}, coupled_rings_with_a_drop
    ),
    "rings-in-series": Schematic({"type": "rings-in-series", "length": [6, 10], "ratios": [0.6, 0.3]}, rings_in_series),
    "ring-loaded-mzi": Schematic(
        {"type": "ring-loaded-mzi", "length": 6, "difference": 2, "ratios": [0.5, 0.8, 0.4]},
        ring_loaded_mzi,
        tuned=("phase", "arm_phase"),
    ),
    "sagnac": Schematic({"type": "sagnac", "length": 11, "ratios": 0.3, "output": ANY}, sagnac, tuned=()),
    "beamformer": Schematic({"type": "beamformer", "outputs": [ANY] * 3, "step": 2}, None, is_phased_array=True),
    "combiner": Schematic({"type": "combiner", "inputs": [ANY] * 3, "step": 2}, combiner, is_phased_array=True),
    "switch": Schematic({"type": "switch", "inputs": [ANY] * 3, "outputs": [ANY] * 3, "step": 2}, switch, tuned=()),
}


def beamformer(z, offset, first_length):
    """The field at each output of a beamformer. All outputs get equal power, whatever their paths lose."""
    carried = [z ** (first_length + 2 * number + 1) for number in range(3)]
    amplitude = sum(abs(it) ** -2 for it in carried) ** -0.5
    return [amplitude * turn(number * offset) * it / abs(it) for number, it in enumerate(carried)]
