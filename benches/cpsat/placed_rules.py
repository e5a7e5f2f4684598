"""Checks a placed routing against the rules, with neither lmroute's verifier nor a solver. Ratios are not checked."""

from collections.abc import Iterator
from itertools import pairwise

from chip import Arc, Chip, Json, opposite, waveguide
from placed_problem import PlacedProblem, Terminal
from problem import Net, Problem, Sink
from rules import broken_rule


def broken_placed_rule(problem: PlacedProblem, solution: Json) -> str | None:
    """Describes a rule that the routed `solution` breaks, or returns None if it is legal."""
    chip = problem.chip
    named = {net["name"]: net["paths"][0] for net in solution["nets"] if net["paths"]}
    paths = {net.name: [chip.arcs.get(name, -1) for name in named.get(net.name, [])] for net in problem.nets}
    if any(not path or -1 in path or problem.blind & set(map(waveguide, path)) for path in paths.values()):
        return "a path is missing or not on the mesh"
    # With the ends of each path taken as its pins, the checks for fixed pins apply.
    nets = [Net(net.name, paths[net.name][0], [Sink(paths[net.name][-1], net.least, net.most)]) for net in problem.nets]
    return broken_rule(Problem(problem.name, chip, nets), solution) or next(breaches(problem, solution, paths), None)


def breaches(problem: PlacedProblem, solution: Json, paths: dict[str, list[Arc]]) -> Iterator[str]:
    """Yields the broken rules. Only the first is reliable, as each check assumes that the earlier ones passed."""
    chip = problem.chip
    aliases = chip.wiring.coupler_aliases
    states = {aliases.get(entry["coupler"], entry["coupler"]): entry["state"] for entry in solution["couplers"]}
    states |= chip.faults
    seats = {seat["name"]: aliases.get(seat["coupler"], seat["coupler"]) for seat in solution.get("splitters", [])}
    for name, at, _ in problem.splitters:
        if states.get(seats.get(name, "")) != "partial" or at not in (None, seats[name]):
            yield f"splitter {name} is not on a coupler that it may take"
    if len(set(seats.values())) < len(seats):
        yield "two splitters share a coupler"
    entering: dict[Terminal, Arc] = {}
    for net in problem.nets:
        path = paths[net.name]
        if any(exit_of(chip, states, arc) != following for arc, following in pairwise(path)):
            yield f"the couplers' states do not lead along net {net.name}"
        for pin, arc, onward in ((net.source, path[0], opposite(path[0])), (net.sink, path[-1], path[-1])):
            if isinstance(pin, Terminal):
                entering[pin] = onward
                joined = chip.coupler_ahead.get(onward) == seats[pin.splitter]
            else:
                joined = opposite(onward) in chip.wiring.inward_ports.values() if pin is None else arc == pin
            if not joined:
                yield f"net {net.name} does not join its pins"
    for terminal, arc in entering.items():
        for other in (other for other in entering if other.splitter == terminal.splitter):
            if (opposite(entering[other]) in chip.after[arc]) != (other in terminal.far_end()):
                yield f"{terminal} and {other} are at the wrong ends of their coupler"
    for add, subtract, least, most in problem.relations:
        total = sum(chip.length(paths[name]) for name in add) - sum(chip.length(paths[name]) for name in subtract)
        if not least <= total <= most:
            yield f"{add} less {subtract} comes to {total}"
    taken = {waveguide(arc) for path in paths.values() for arc in path}
    for terminal in problem.drains():
        lit_by = next(entering[other] for other in terminal.far_end() if other in entering)
        for spare in (arc for arc in chip.after[lit_by] if opposite(arc) not in entering.values()):
            if not drains_away(chip, states, taken, spare):
                yield f"the light of {terminal} does not drain away"


def exit_of(chip: Chip, states: dict[str, str], arc: Arc) -> Arc | None:
    """The arc by which light from `arc` leaves the coupler ahead, or None if that is in neither bar nor cross."""
    for following in chip.after[arc]:
        if states.get(chip.coupler_ahead[arc]) == ("cross" if chip.crosses(arc, opposite(following)) else "bar"):
            return following
    return None


def drains_away(chip: Chip, states: dict[str, str], taken: set[int], first: Arc) -> bool:
    arc: Arc | None = first
    while arc is not None and waveguide(arc) not in taken:
        if arc not in chip.junction_ahead:
            return True
        arc = exit_of(chip, states, arc)
    return False
