"""Routes four examples, simulates their netlists with SAX, and checks the physics against the schematics.

    pip install ".[simulate]"
    python examples/simulate.py [--plot spectra.png] [--filter-plot filter.png]

Exits 1 if a free spectral range, a group delay or a sink's power is more than 1% off, or if the MZI or the ring does
not peak at the centre frequency.
"""

import argparse
import sys
from pathlib import Path
from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
import sax
from numpy.typing import NDArray

import lmroute

Spectrum: TypeAlias = NDArray[np.complex128]

DELAY_PS = 11.25
LOSS_DB = 0.1
DETUNING_GHZ = np.linspace(0.0, 45.0, 4501)


def simulate(example: str, source: str) -> dict[str, Spectrum]:
    """Routes `example`, and returns the field at each of its other ports for light that enters at `source`."""
    solution = lmroute.route(Path(__file__).with_name(example), delay_ps=DELAY_PS, loss_db=LOSS_DB)
    circuit, _ = sax.circuit(*solution.sax())
    fields = circuit(detuning_ghz=DETUNING_GHZ)
    return {sink: np.asarray(field) for (start, sink), field in fields.items() if start == source != sink}


def free_spectral_range(field: Spectrum, lowest: float = 1.0) -> float:
    """The mean spacing of the dips whose power is below `lowest`, in GHz."""
    power = np.abs(field) ** 2
    dips = DETUNING_GHZ[1:-1][(power[1:-1] < power[:-2]) & (power[1:-1] <= power[2:]) & (power[1:-1] < lowest)]
    return float(np.mean(np.diff(dips)))


def group_delay(field: Spectrum) -> float:
    """The group delay in ps, from the slope of the phase."""
    return float(-np.polyfit(DETUNING_GHZ, np.unwrap(np.angle(field)), 1)[0] * 1000 / (2 * np.pi))


def plot(panels: dict[str, dict[str, Any]], path: str) -> None:
    figure, axes = plt.subplots(1, len(panels), figsize=(4 * len(panels), 3.2), layout="constrained", squeeze=False)
    for axis, (title, curves) in zip(axes[0], panels.items(), strict=True):
        for port, curve in curves.items():
            axis.plot(DETUNING_GHZ, curve, label=port)
        axis.set(title=title, xlabel="detuning (GHz)")
        axis.legend(loc="lower right", fontsize="small")
    figure.savefig(path, dpi=110)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--plot", default="spectra.png", help="where to draw the spectra")
    parser.add_argument("--filter-plot", default="filter.png", help="where to draw the spectrum of filter.toml")
    args = parser.parse_args()
    rings = simulate("filter.toml", "P0")
    through, drop = sorted(rings.values(), key=lambda field: abs(field[0]))
    mzi = simulate("mzi.toml", "P30")
    ring = simulate("ring.toml", "P0")
    beam = simulate("beamformer.toml", "P0")

    # The predictions use only the lengths that the example files ask for.
    lengths = {"P19": 16, "P20": 18, "P21": 20, "P22": 22, "P23": 24, "P24": 26}
    power = 1 / sum(10 ** (LOSS_DB * (length + 1) / 10) for length in lengths.values())
    checks = [
        ("MZI free spectral range, GHz", free_spectral_range(mzi["P13"]), 1000 / (6 * DELAY_PS)),
        ("ring free spectral range, GHz", free_spectral_range(ring["P8"]), 1000 / (14 * DELAY_PS)),
        ("filter free spectral range, GHz", free_spectral_range(drop, lowest=0.1), 1000 / (6 * DELAY_PS)),
        *((f"{port} delay, ps", group_delay(beam[port]), (length + 1) * DELAY_PS) for port, length in lengths.items()),
        *((f"{port} power", float(np.mean(np.abs(beam[port]) ** 2)), power) for port in lengths),
    ]
    for what, simulated, predicted in checks:
        print(f"{what:<32}{simulated:>10.4f} simulated{predicted:>10.4f} predicted{simulated / predicted - 1:>+9.3%}")

    near_centre = DETUNING_GHZ < 500 / (14 * DELAY_PS)
    peaks = {"MZI": mzi["P13"], "ring": ring["P22"]}
    offsets = {what: DETUNING_GHZ[np.argmax(np.abs(field[near_centre]))] for what, field in peaks.items()}
    for what, offset in offsets.items():
        print(f"{what + ' peak, GHz':<32}{offset:>10.4f} simulated{0:>10.4f} predicted")

    def decibels(fields: dict[str, Spectrum]) -> dict[str, Any]:
        return {port: 20 * np.log10(np.abs(field) + 1e-3) for port, field in fields.items()}

    delays = {port: -np.gradient(np.unwrap(np.angle(beam[port])), DETUNING_GHZ) * 500 / np.pi for port in lengths}
    panels = {"MZI, power (dB)": decibels(mzi), "ring, power (dB)": decibels(ring), "beamformer, delay (ps)": delays}
    plot(panels, args.plot)
    plot({"power (dB)": decibels({"through": through, "drop": drop})}, args.filter_plot)
    is_off = not all(abs(simulated / predicted - 1) <= 0.01 for _, simulated, predicted in checks)
    return int(is_off or any(offsets.values()))


if __name__ == "__main__":
    sys.exit(main())
