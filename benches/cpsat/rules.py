"""Checks a routing against the rules, with neither lmroute's verifier nor a solver."""

from itertools import pairwise

from chip import Arc, Json, Waveguide, waveguide
from problem import Problem


def broken_rule(problem: Problem, solution: Json) -> str | None:
    """Describes a rule that the routed `solution` breaks, or returns None if it is legal."""
    chip = problem.chip
    named_paths = {net["name"]: net["paths"] for net in solution["nets"]}
    if sorted(net["name"] for net in solution["nets"]) != sorted(net.name for net in problem.nets):
        return "the nets are not those of the problem"
    # For each waveguide: its net, its direction, and the arc that feeds it.
    uses: dict[Waveguide, tuple[str, Arc, Arc | None]] = {}
    for net in problem.nets:
        if len(named_paths[net.name]) != len(net.sinks):
            return f"net {net.name} does not have one path for each sink"
        for sink, names in zip(net.sinks, named_paths[net.name], strict=True):
            if not names or any(name not in chip.arcs for name in names):
                return f"a path of net {net.name} is not on the mesh"
            path = [chip.arcs[name] for name in names]
            if (path[0], path[-1]) != (net.source, sink.pin):
                return f"a path of net {net.name} does not join its pins"
            if any(other.pin in path[:-1] for other in net.sinks):
                return f"a path of net {net.name} runs on past a sink"
            if any(following not in chip.after[arc] for arc, following in pairwise(path)):
                return f"a path of net {net.name} takes a pass that the chip lacks"
            if not sink.least <= chip.length(path) <= sink.most:
                return f"a path of net {net.name} has length {chip.length(path)}"
            for feeder, arc in zip([None, *path], path, strict=False):
                if uses.setdefault(waveguide(arc), (net.name, arc, feeder)) != (net.name, arc, feeder):
                    return f"the waveguide of {chip.names[arc]} is used twice"
    wire_length = sum(chip.weight(arc) for _, arc, _ in uses.values())
    return None if solution["wire_length"] == wire_length else f"the wire length is {wire_length}"
