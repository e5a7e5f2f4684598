"""Draws a small recirculating mesh with gdsfactory, and saves the netlist that lmroute reads.

    pip install gdsfactory
    python examples/layout.py
    lmroute route examples/layout.toml

The mesh has 2 × 3 square cells, with a heated MZI on each side of every cell. Every port is a grating coupler.
"""

import json
from pathlib import Path

import gdsfactory as gf  # type: ignore[import-not-found]

COLUMNS, ROWS = 3, 2
# The side of a cell, in µm.
PITCH = 420.0
# The length of the straight waveguide before each grating, in µm.
LEAD = 50.0


def add_units(chip: gf.Component) -> dict[str, gf.ComponentReference]:
    """Adds the MZIs. `hC_R` lies along the bottom of the cell in column C and row R, and `vC_R` along its left side."""
    mzi = gf.components.mzi2x2_2x2_phase_shifter(delta_length=0)
    margin = (PITCH - (mzi.ports["o4"].x - mzi.ports["o1"].x)) / 2 - mzi.ports["o1"].x
    units = {}
    for row in range(ROWS + 1):
        for column in range(COLUMNS + 1):
            x, y = column * PITCH, row * PITCH
            if column < COLUMNS:
                name = f"h{column}_{row}"
                units[name] = chip.add_ref(mzi, name=name).move((x + margin, y))
            if row < ROWS:
                name = f"v{column}_{row}"
                units[name] = chip.add_ref(mzi, name=name).rotate(90).move((x, y + margin))
    return units


def route_cell(chip: gf.Component, units: dict[str, gf.ComponentReference], column: int, row: int) -> None:
    """Joins the inner arms of the four MZIs round a cell."""
    bottom, top = units[f"h{column}_{row}"], units[f"h{column}_{row + 1}"]
    left, right = units[f"v{column}_{row}"], units[f"v{column + 1}_{row}"]
    corners = [
        (bottom["o2"], left["o1"]),
        (bottom["o3"], right["o2"]),
        (top["o1"], left["o4"]),
        (top["o4"], right["o3"]),
    ]
    for one, other in corners:
        gf.routing.route_single(chip, one, other, cross_section="strip")


def add_gratings(chip: gf.Component, side: str, units: list[gf.ComponentReference], ports: tuple[str, str]) -> None:
    """Joins the two outer ports of each MZI on one side of the mesh to gratings, named `S0`, `S1`, … on side S."""
    for number, (unit, port) in enumerate((unit, port) for unit in units for port in ports):
        bend = chip << gf.components.bend_euler()
        bend.connect("o1", unit[port], mirror=port in ("o2", "o4"))
        lead = chip << gf.components.straight(length=LEAD)
        lead.connect("o1", bend["o2"])
        grating = chip.add_ref(gf.components.grating_coupler_elliptical(), name=f"{side}{number}_grating")
        grating.connect("o1", lead["o2"])
        chip.add_port(f"{side}{number}", port=grating["o2"])


def draw() -> gf.Component:
    chip = gf.Component()
    units = add_units(chip)
    for row in range(ROWS):
        for column in range(COLUMNS):
            route_cell(chip, units, column, row)
    add_gratings(chip, "S", [units[f"h{column}_0"] for column in range(COLUMNS)], ("o1", "o4"))
    add_gratings(chip, "N", [units[f"h{column}_{ROWS}"] for column in range(COLUMNS)], ("o2", "o3"))
    add_gratings(chip, "W", [units[f"v0_{row}"] for row in range(ROWS)], ("o2", "o3"))
    add_gratings(chip, "E", [units[f"v{COLUMNS}_{row}"] for row in range(ROWS)], ("o1", "o4"))
    return chip


if __name__ == "__main__":
    gf.gpdk.PDK.activate()
    # The heaters are not wired to pads.
    netlist = draw().get_netlist(on_dangling_port="ignore")
    Path(__file__).with_suffix(".json").write_text(json.dumps(netlist, separators=(",", ":")) + "\n")
