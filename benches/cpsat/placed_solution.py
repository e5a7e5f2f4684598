"""Writes a placed routing in lmroute's format, with the setting of every coupler that it relies on."""

from itertools import pairwise

from chip import Arc, Json, opposite, waveguide
from placed_problem import PlacedProblem, Terminal


def placed_solution(
    problem: PlacedProblem,
    paths: dict[str, list[Arc]],
    drains: dict[Terminal, list[Arc]],
    entering: dict[Terminal, Arc],
) -> Json:
    chip = problem.chip
    settings: dict[str, Json] = {}
    for path in (*paths.values(), *drains.values()):
        for arc, following in pairwise(path):
            crosses = chip.crosses(arc, opposite(following))
            settings[chip.coupler_ahead[arc]] = {"state": "cross" if crosses else "bar", "ratio": float(crosses)}
    seats = []
    for name, _, ratio in problem.splitters:
        in0, out1 = entering[Terminal(name, "in0")], entering[Terminal(name, "out1")]
        settings[chip.coupler_ahead[in0]] = {
            "state": "partial",
            "ratio": ratio if chip.crosses(in0, out1) else 1 - ratio,
        }
        seats.append({"name": name, "coupler": chip.coupler_ahead[in0]})

    def names(path: list[Arc]) -> list[str]:
        return [chip.names[arc] for arc in path if waveguide(arc) not in problem.blind]

    return {
        "wire_length": chip.wire_length(list(paths.values())),
        "nets": [{"name": name, "paths": [names(path)]} for name, path in paths.items()],
        "couplers": [{"coupler": coupler} | setting for coupler, setting in settings.items()],
        "splitters": seats,
        "drains": [{"from": str(terminal), "path": names(path)} for terminal, path in drains.items()],
    }
