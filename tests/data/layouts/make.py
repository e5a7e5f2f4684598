"""Draws the layouts in `drawn/` with gdsfactory, and has SAX tell where their light goes.

Each `NAME.json` is a netlist. `NAME.light.json` lists every setting of the units. For each input port, it gives the
port where the light leaves and the length of its path in µm. This script needs gdsfactory 9.45 and sax.
"""

import itertools
import json
import math
from functools import partial
from pathlib import Path

import gdsfactory as gf
import jax
import sax

jax.config.update("jax_enable_x64", True)
gf.gpdk.PDK.activate()
parts = gf.components
unit = parts.mzi2x2_2x2_phase_shifter
# The models' amplitude decays with this length, in µm, so the light that arrives shows how far it has come.
DECAY_UM = 1e4


def chain(cell, port, *components):
    """Puts two-port parts in a row, and returns the far port."""
    for component in components:
        part = cell << component
        part.connect("o1", port)
        port = next((it for it in part.ports if it.name == "o2"), None)
    return port


def passives():
    """Spirals, snakes, heaters, rings, couplers to fibres, and waveguides that meet no unit."""
    cell = gf.Component()
    a = cell.add_ref(unit(straight_x_top=partial(parts.straight_heater_metal, with_undercut=True)), name="a")
    b = cell.add_ref(unit(splitter=parts.coupler(gap=0.3), combiner="coupler"), name="b")
    heater = parts.straight_heater_metal(length=80)
    b.connect("o1", chain(cell, a.ports["o3"], heater, parts.delay_snake2(length=900), parts.ring_single()))
    cell.add_port("edge", port=chain(cell, a.ports["o1"], parts.bend_circular(), parts.edge_coupler_silicon()))
    cell.add_port("in", port=chain(cell, a.ports["o2"], parts.bend_s(), parts.straight_pin(length=120)))
    chain(cell, a.ports["o4"], parts.straight(length=3), parts.terminator())
    cell.add_port("fibre", port=chain(cell, b.ports["o3"], parts.bend_euler(), parts.grating_coupler_te()))
    cell.add_port("slow", port=chain(cell, b.ports["o4"], parts.mzi_phase_shifter(), parts.spiral_double()))
    chain(cell, b.ports["o2"], parts.straight(length=7))
    through = cell.add_ref(parts.straight(length=25)).movey(900)
    cell.add_port("test_in", port=through.ports["o1"])
    cell.add_port("test_out", port=chain(cell, through.ports["o2"], parts.bend_euler()))
    ring = cell.add_ref(parts.bend_circular(angle=180)).movey(1200)
    chain(cell, ring.ports["o2"], parts.bend_circular(angle=180))
    cell.add_ref(parts.mmi1x2()).movey(1500)
    cell.add_ref(parts.text("A")).movey(1800)
    return cell.get_netlist(on_dangling_port="ignore")


@gf.cell
def stage(length: float):
    cell = gf.Component()
    core = cell.add_ref(unit(), name="core")
    # The cell numbers its ports in another order than the unit inside it.
    cell.add_port("o2", port=core.ports["o1"])
    cell.add_port("o1", port=core.ports["o2"])
    cell.add_port("o3", port=chain(cell, core.ports["o4"], parts.straight(length=length)))
    cell.add_port("o4", port=chain(cell, core.ports["o3"], parts.straight(length=length)))
    cell.add_port("heater", port=core.ports["e1"])
    return cell


@gf.cell
def row():
    cell = gf.Component()
    stages = cell.add_ref(stage(9), name="stages", columns=2, column_pitch=300)
    for name, port, column in [("a", "o1", 0), ("b", "o2", 0), ("c", "o3", 1), ("d", "o4", 1)]:
        cell.add_port(name, port=stages.ports[port, column, 0])
    return cell


def nested():
    """An array within a turned and mirrored cell, and a second variant of that cell, with sorted keys."""
    cell = gf.Component()
    first = cell.add_ref(row(), name="first").mirror_y().rotate(90)
    last = cell.add_ref(stage(20), name="last")
    last.connect("o2", chain(cell, first.ports["c"], parts.bend_euler(), parts.mzi()), mirror=True)
    for name, port in {"a": first["a"], "b": first["b"], "d": first["d"], "e": last["o3"], "f": last["o4"]}.items():
        cell.add_port(name, port=port)
    cell.add_port("heater", port=last.ports["heater"])
    return cell.get_netlist(recursive=True, on_dangling_port="ignore")


def switches():
    """A 1×2 switch into a 2×1 switch and through a crossing, which another output passes as well."""
    cell = gf.Component()
    fan = cell.add_ref(parts.mzi1x2_2x2(straight_x_top="straight_heater_metal", length_x=60), name="fan")
    join = parts.mzi_pin(splitter="mmi2x2", combiner="mmi1x2", port_e1_splitter="o3", port_e0_splitter="o4")
    join = cell.add_ref(join, name="join")
    crossing = cell << parts.crossing45()
    crossing.connect("o2", chain(cell, fan.ports["o2"], parts.straight(length=30)))
    join.connect("o2", crossing.ports["o3"])
    ports = {"in": fan["o1"], "drop": fan["o3"], "add": join["o1"], "out": join["o3"]}
    for name, port in (ports | {"over": crossing["o4"], "under": crossing["o1"]}).items():
        cell.add_port(name, port=port)
    return cell.get_netlist(on_dangling_port="ignore")


def guides(*pairs):
    def model(length=0.0):
        return sax.reciprocal({pair: jax.numpy.exp(-length / DECAY_UM) for pair in pairs})

    return model


def tunable(bar, cross):
    def model(is_cross=0.0):
        return sax.reciprocal({pair: 1 - is_cross for pair in bar} | {pair: is_cross for pair in cross})

    return model


# Side 0 is the lower one, and a lone port counts as side 0.
UNITS = {
    "2x2": tunable([("o1", "o4"), ("o2", "o3")], [("o1", "o3"), ("o2", "o4")]),
    "1x2": tunable([("o1", "o3")], [("o1", "o2")]),
    "2x1": tunable([("o1", "o3")], [("o2", "o3")]),
}
MODELS = {f"unit{shape}": model for shape, model in UNITS.items()} | {
    "guide": guides(("o1", "o2")),
    "crossing45": guides(("o1", "o4"), ("o2", "o3")),
}


def idealised(instance):
    """Returns the instance with its component replaced by one of `MODELS`."""
    settings, component = instance["settings"], instance["component"]
    if "splitter" in settings:
        ends = ["1" if "1x2" in end else "2" for end in (settings["splitter"], settings["combiner"] or "1x2")]
        return {"component": "guide" if ends == ["1", "1"] else "unit" + "x".join(ends)}
    length = instance["info"].get("length", settings.get("length") if component == "straight_pin" else 0)
    return {"component": component if component in MODELS else "guide", "settings": {"length": length}}


def flattened(cells, name, prefix=""):
    """The instances, the nets and the optical ports of a cell."""
    instances, nets, inner_ports = {}, [], {}
    for own, instance in cells[name]["instances"].items():
        columns = instance.get("array", {}).get("columns")
        for member in [f"{own}<{column}.0>" for column in range(columns)] if columns else [own]:
            if instance["component"].startswith(("stage", "row")):
                more, more_nets, ports = flattened(cells, instance["component"], f"{prefix}{member}/")
                instances |= more
                nets += more_nets
                inner_ports |= {f"{member},{port}": terminal for port, terminal in ports.items()}
            else:
                instances[prefix + member] = idealised(instance)
    nets += [[inner_ports.get(net[end], prefix + net[end]) for end in ("p1", "p2")] for net in cells[name]["nets"]]
    ports = {port: inner_ports.get(it, prefix + it) for port, it in cells[name]["ports"].items() if port != "heater"}
    return instances, nets, ports


def light(netlist):
    cells = {"top": netlist} if "instances" in netlist else netlist
    instances, nets, ports = flattened(cells, next(iter(cells)))
    alias = {name: f"i{number}" for number, name in enumerate(instances)}

    def terminal(text):
        name, port = text.split(",")
        return f"{alias[name]},{port}"

    circuit, _ = sax.circuit(
        {
            "instances": {alias[name]: instance for name, instance in instances.items()},
            "connections": {terminal(one): terminal(other) for one, other in nets},
            "ports": {f"p_{name}": terminal(it) for name, it in ports.items()},
        },
        MODELS,
    )
    units = [name for name, instance in instances.items() if instance["component"].startswith("unit")]
    for states in itertools.product(["bar", "cross"], repeat=len(units)):
        setting = dict(zip(units, states, strict=True))
        matrix = circuit(**{alias[name]: {"is_cross": float(state == "cross")} for name, state in setting.items()})
        ways = {
            one[2:]: [other[2:], round(-DECAY_UM * math.log(abs(amplitude)), 3) + 0.0]
            for (one, other), amplitude in matrix.items()
            if abs(amplitude) > 1e-6
        }
        yield {"states": setting, "ways": ways}


if __name__ == "__main__":
    folder = Path(__file__).parent / "drawn"
    folder.mkdir(exist_ok=True)
    for draw in (passives, nested, switches):
        netlist = draw()
        (folder / f"{draw.__name__}.json").write_text(json.dumps(netlist, sort_keys=True, separators=(",", ":")) + "\n")
        lines = ",\n".join(json.dumps(setting, sort_keys=True) for setting in light(netlist))
        (folder / f"{draw.__name__}.light.json").write_text(f"[{lines}]\n")
