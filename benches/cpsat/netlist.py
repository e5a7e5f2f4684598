"""Wires a chip from the `connections` and `ports` of a netlist."""

from chip import TERMINALS, Arc, Json, Wiring, opposite


def netlist_wiring(mesh: Json) -> Wiring:
    if "lengths_um" in mesh or any(length != 1 for length in mesh.get("lengths", {}).values()):
        raise ValueError("the peers count every waveguide as 1, and take no netlist with lengths or lengths_um")
    wiring = Wiring()

    def attach(name: str, entering: Arc) -> None:
        coupler, _, terminal = name.rpartition(",")
        if terminal not in TERMINALS:
            raise ValueError(f"{name} is not a coupler's terminal")
        if wiring.couplers.setdefault(coupler, {}).setdefault(terminal, entering) != entering:
            raise ValueError(f"terminal {name} is used twice")

    for one, other in mesh.get("connections", {}).items():
        arc = wiring.add_waveguide(one, other)
        attach(one, arc)
        attach(other, opposite(arc))
    for port, terminal in mesh.get("ports", {}).items():
        wiring.inward_ports[port] = wiring.add_waveguide(terminal, port)
        attach(terminal, wiring.inward_ports[port])
    return wiring
