"""Models a connection with a variable for each arc and depth, where the depth is the length of the path so far.

This model has no detached loops, and propagates well. But it grows with the slack above the shortest length.
"""

from collections import defaultdict

from ortools.sat.python import cp_model

from chip import Arc, waveguide
from reach import Reach

# An arc, and the length of the path up to and including it.
Visit = tuple[Arc, int]


class Depths:
    def __init__(self, model: cp_model.CpModel, reach: Reach) -> None:
        self.reach = reach
        self.start = (reach.source, reach.chip.weight(reach.source))
        self.onward = visits_on_walks(reach, self.start)
        self.visited = {visit: model.new_bool_var("") for visit in self.onward}
        feeders = defaultdict(list)
        for visit, following in self.onward.items():
            for other in following:
                feeders[other].append(self.visited[visit])
        for visit, literal in self.visited.items():
            if visit[0] != reach.sink:
                model.add_bool_or([~literal, *(self.visited[other] for other in self.onward[visit])])
            if visit[0] != reach.source:
                model.add_bool_or([~literal, *feeders[visit]])
        for pin in (reach.source, reach.sink):
            model.add_exactly_one(literal for (arc, _), literal in self.visited.items() if arc == pin)
        pins = (reach.source, reach.sink)
        self.claims = [(waveguide(arc), literal) for (arc, _), literal in self.visited.items() if arc not in pins]

    def paths(self, solver: cp_model.CpSolver) -> list[list[Arc]]:
        visits = [self.start]
        while visits[-1][0] != self.reach.sink:
            visits.append(next(v for v in self.onward[visits[-1]] if solver.boolean_value(self.visited[v])))
        return [[arc for arc, _ in visits]]


def visits_on_walks(reach: Reach, start: Visit) -> dict[Visit, list[Visit]]:
    """Maps each visit on a walk that reaches the sink at an allowed length to the visits that can follow it."""
    after = defaultdict(list)
    for arc, following in reach.passes:
        after[arc].append(following)
    onward: dict[Visit, list[Visit]] = {}
    layer = [start]
    while layer:
        for arc, depth in layer:
            steps = [(following, depth + reach.chip.weight(following)) for following in after[arc]]
            onward[arc, depth] = [visit for visit in steps if visit[1] < reach.lengths.stop]
        layer = list(dict.fromkeys(following for visit in layer for following in onward[visit]))
    useful: dict[Visit, list[Visit]] = {}
    for (arc, depth), steps in reversed(onward.items()):
        steps = [visit for visit in steps if visit in useful]
        if steps or (arc == reach.sink and depth in reach.lengths):
            useful[arc, depth] = steps
    return dict(reversed(useful.items()))
