"""Models a net with several sinks. Each path is a circuit constraint, closed by an edge from the sink to the source.

The paths form a tree, because only one arc may feed each arc.
"""

from ortools.sat.python import cp_model

from chip import Arc, Waveguide, waveguide
from encoding import Literal, require_length
from reach import Reach


class Circuits:
    def __init__(self, model: cp_model.CpModel, reaches: list[Reach]) -> None:
        self.reaches = reaches
        self.taken = [add_path(model, reach) for reach in reaches]
        feeds = {step: model.new_bool_var("") for taken in self.taken for step in taken}
        for step, literal in feeds.items():
            model.add_max_equality(literal, [taken[step] for taken in self.taken if step in taken])
        sinks = {reach.sink for reach in reaches}
        self.claims: list[tuple[Waveguide, Literal]] = [
            (waveguide(fed), literal) for (_, fed), literal in feeds.items() if fed not in sinks
        ]

    def paths(self, solver: cp_model.CpSolver) -> list[list[Arc]]:
        paths = []
        for reach, taken in zip(self.reaches, self.taken, strict=True):
            onward = dict(step for step, literal in taken.items() if solver.boolean_value(literal))
            path = [reach.source]
            while path[-1] != reach.sink:
                path.append(onward[path[-1]])
            paths.append(path)
        return paths


def add_path(model: cp_model.CpModel, reach: Reach) -> dict[tuple[Arc, Arc], Literal]:
    """Adds the circuit of one path to `model`. Returns a literal for each pass from one arc to the next."""
    node = {arc: index for index, arc in enumerate(dict.fromkeys([reach.source, reach.sink, *reach.arcs]))}
    used = {arc: model.new_bool_var("") for arc in node if arc not in (reach.source, reach.sink)}
    taken = {step: model.new_bool_var("") for step in reach.passes}
    skips = [(node[arc], node[arc], ~literal) for arc, literal in used.items()]
    closing = (node[reach.sink], node[reach.source], model.new_constant(1))
    model.add_circuit([*((node[a], node[b], literal) for (a, b), literal in taken.items()), *skips, closing])
    require_length(model, list(used.values()), reach.chip.length([*{reach.source, reach.sink}]), reach.lengths)
    return taken
