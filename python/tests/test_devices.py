"""A device has the spectrum of its schematic, wherever it is placed.

`LMROUTE_PLACES=20 pytest python/tests/test_devices.py -rP` tries more places, and prints the largest errors.
"""

import json
import os
from functools import cache
from random import Random

import numpy as np
import pytest
from schematics import SCHEMATICS, beamformer

import lmroute

PLACES = int(os.environ.get("LMROUTE_PLACES", "0"))
DELAY_PS = 11.25
# The chip needs some loss, or the power that passes a ring would be the same at every frequency.
LOSS_DB = 0.1
CHIP = lmroute.Chip.hexagon(3, delay_ps=DELAY_PS, loss_db=LOSS_DB)
SWEEP = {"span": 47, "points": 61}
DETUNING_GHZ = np.linspace(-SWEEP["span"] / 2, SWEEP["span"] / 2, SWEEP["points"])
ONE_PASS = 10 ** (-LOSS_DB / 20) * np.exp(-2j * np.pi * DETUNING_GHZ * DELAY_PS / 1000)
PORTS = {arc: name for name, arcs in CHIP.ports.items() for arc in arcs}

each_case = pytest.mark.parametrize(
    ("kind", "shifters", "offset"),
    [
        (kind, shifters, offset)
        for kind, schematic in SCHEMATICS.items()
        for shifters in ("waveguides", "couplers")
        for offset in ((0, 0.7) if schematic.tuned else (0,))
    ],
)


@cache
def placed(kind, shifters, offset, count):
    """Solutions that each place the device on different couplers, from a random port and among random faults."""
    dice = Random(f"{kind} {shifters} {offset}")
    schematic = SCHEMATICS[kind]
    places = {}
    for seed in range(5 * count + 5):
        faults = dict(zip(dice.sample(CHIP.couplers, 5), ["dead", "dead", "dead", "bar", "cross"], strict=True))
        keys = schematic.keys | dict.fromkeys(schematic.tuned if offset else (), offset)
        port = dice.choice(list(CHIP.ports))
        keys |= {"inputs": [port, *keys["inputs"][1:]]} if "inputs" in keys else {"input": port}
        problem = lmroute.Problem(CHIP.updated(faults=faults, shifters=shifters)).device(name="d", **keys)
        solution = lmroute.route(problem, seed=seed, effort=seed % 2, max_pushes=300_000)
        if solution.status == "routed":
            places[frozenset(solution.couplers)] = solution
        if len(places) == count:
            return list(places.values())
    pytest.fail(f"only {len(places)} places differ")


def schematic_fields(kind, offset, solution):
    """The textbook fields from port to port. Only the ports and the free lengths are taken from `solution`."""
    if kind == "beamformer":
        ends = [(PORTS[path[0]], PORTS[path[-1]]) for path in solution.nets["d.beam"]]
        return dict(zip(ends, beamformer(ONE_PASS, offset, solution.lengths["d.beam"][0]), strict=True))

    def port(net):
        [path] = solution.nets[f"d.{net}"]
        return PORTS[path[0] if net.startswith(("in", "add", "path")) else path[-1]]

    fields = {}
    ways = SCHEMATICS[kind].formula(ONE_PASS, offset)
    lengths = [sum(solution.lengths[f"d.{net}"][0] for net in way) for way in ways]
    if step := SCHEMATICS[kind].keys.get("step"):
        lengths = [lengths[0] + number * step for number in range(len(ways))]
    for (way, field), length in zip(ways.items(), lengths, strict=True):
        end = port(way[-1]) if len(way) > 1 else PORTS[solution.nets[f"d.{way[0]}"][0][-1]]
        fields[port(way[0]), end] = field * ONE_PASS ** (length + 1)
    return fields


def error_against_schematic(kind, offset, solution, fields):
    """The largest difference between `fields` and the textbook fields.

    The textbook leaves one constant phase free for each way through the device, or one for a whole phased array.
    """
    wanted = schematic_fields(kind, offset, solution)
    errors = []
    for ways in [list(wanted)] if SCHEMATICS[kind].is_phased_array else [[way] for way in wanted]:
        right, found = (np.concatenate([it[way] for way in ways]) for it in (wanted, fields))
        errors.append(abs(found - right * np.exp(1j * np.angle(np.vdot(right, found)))).max())
    return np.max(errors)


def own_fields(solution):
    curves = solution.spectrum(**SWEEP).curves
    return {(it.source, it.end): np.sqrt(it.power) * np.exp(1j * np.array(it.phase)) for it in curves}


def test_every_type_has_a_schematic(root):
    lines = (root / "examples/devices.jsonl").read_text().splitlines()
    assert {json.loads(line)["devices"][0]["type"] for line in lines} == {it.keys["type"] for it in SCHEMATICS.values()}


@each_case
def test_the_own_spectrum_is_the_schematics(kind, shifters, offset):
    for solution in placed(kind, shifters, offset, PLACES or 3):
        assert error_against_schematic(kind, offset, solution, own_fields(solution)) < 1e-6, solution.problem.to_dict()


@each_case
def test_sax_agrees_with_both(kind, shifters, offset):
    sax = pytest.importorskip("sax")
    from_schematic, from_own = [], []
    for solution in placed(kind, shifters, offset, PLACES or 3)[: PLACES or 1]:
        circuit, _ = sax.circuit(*solution.sax())
        fields = {ends: np.asarray(field) for ends, field in circuit(detuning_ghz=DETUNING_GHZ).items()}
        own = own_fields(solution)
        sources = {source for source, _ in own}
        from_schematic.append(error_against_schematic(kind, offset, solution, fields))
        from_own += [abs(field - own.get(ends, 0)).max() for ends, field in fields.items() if ends[0] in sources]
    print(f"{kind}: SAX is {np.max(from_schematic):.1e} from the schematic, and {np.max(from_own):.1e} from lmroute")
    assert np.max(from_schematic) < 1e-6
    assert np.max(from_own) < 1e-6
