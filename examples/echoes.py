"""Routes one device of each kind, simulates it with SAX, and checks that its echoes arrive at the predicted times.

    pip install ".[simulate]"
    python examples/echoes.py

Exits 1 if an echo is missing, or comes at another time.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import sax

import lmroute

DELAY_PS = 11.25
SAMPLES = 1024
# Weaker echoes are taken for rounding errors.
FAINTEST = 1e-9
# Echoes are compared up to this delay, in passes through a coupler.
HORIZON = 25


def expected(device: dict[str, Any]) -> set[int]:
    """The predicted delays of the device's echoes, in passes through a coupler after the first echo."""
    rings = np.atleast_1d(device.get("length", [])).tolist()
    match device["type"]:
        case "mzi" | "lattice-filter":
            return {stage * abs(device["difference"]) for stage in range(device.get("stages", 1) + 1)}
        case "ring" | "coupled-rings" | "rings-in-series":
            return {first + last for first in range(0, HORIZON, rings[0]) for last in range(0, HORIZON, rings[-1])}
        case "ring-loaded-mzi":
            return {device["difference"], *range(0, HORIZON, rings[0])}
        case "sagnac":
            return {0}
        case _:
            return {way * device["step"] for way in range(len(device.get("inputs") or device["outputs"]))}


def simulated(problem: dict[str, Any]) -> set[int]:
    """The delays of the echoes that SAX finds, in passes through a coupler after the first echo."""
    solution = lmroute.route(problem, delay_ps=DELAY_PS, loss_db=0.1)
    circuit, _ = sax.circuit(*solution.sax())
    # Sample one whole period of the spectrum. Its inverse transform then has one sample for each pass.
    fields = circuit(detuning_ghz=np.arange(SAMPLES) * 1000 / DELAY_PS / SAMPLES)
    (device,) = problem["devices"]
    given = {net.removeprefix("d."): ports for net, ports in solution.ports.items()}
    inputs = device.get("inputs") or given.get("in") or [device["input"]]
    outputs = device.get("outputs") or given.get("out") or [device.get("output", inputs[0])]
    powers = [np.abs(np.fft.ifft(fields[source, sink])) ** 2 for source in inputs for sink in outputs]
    times = {int(time) for power in powers for time in np.flatnonzero(power > FAINTEST)}
    return {time - min(times) for time in times}


def main() -> int:
    all_agree = True
    for line in Path(__file__).with_name("devices.jsonl").read_text(encoding="utf-8").splitlines():
        problem = json.loads(line)
        both = simulated(problem), expected(problem["devices"][0])
        seen, due = (sorted(time for time in times if time < HORIZON) for times in both)
        print(f"{problem['name']:<18}{'as predicted' if seen == due else f'predicted {due}, but'}: {seen}")
        all_agree &= seen == due
    return int(not all_agree)


if __name__ == "__main__":
    sys.exit(main())
