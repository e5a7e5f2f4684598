"""The plain SAT formula: a variable for each coupler's state, and for each net, arc and depth.

The depth is the length of the path so far. A net without a length has only a variable for each arc.
The formula says only that each net's light follows the states to its sink. The states never merge two paths, so the
nets stay apart. Extra clauses for that would only slow MiniSat down.
"""

from collections import defaultdict

from chip import Arc, Waveguide, opposite, waveguide
from problem import Net, Problem
from reach import Reach

# An arc, and the length of the path up to and including it. The length is always 0 for a net that asks for none.
Place = tuple[Arc, int]


class PlainFormula:
    def __init__(self, problem: Problem) -> None:
        if any(len(net.sinks) > 1 for net in problem.nets):
            raise ValueError("the plain formula has no nets of several sinks")
        self.chip = problem.chip
        self.variable_count = 0
        self.clauses: list[list[int]] = []
        self.crosses: dict[str, int] = defaultdict(self.new_variable)
        pinned = {waveguide(pin) for net in problem.nets for pin in net.pins}
        for net in problem.nets:
            self.add_net(net, pinned)

    def new_variable(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def add_net(self, net: Net, pinned: set[Waveguide]) -> None:
        sink = net.sinks[0]
        reach = Reach(self.chip, net.source, sink, pinned)
        start = (net.source, 0 if sink.is_open else self.chip.weight(net.source))
        if sink.is_open:
            ends = [(sink.pin, 0)] if reach.arcs else []
            steps = [((arc, 0), (following, 0)) for arc, following in reach.passes]
        else:
            ends = [(sink.pin, length) for length in reach.lengths]
            steps = self.steps_with_depths(reach, start, ends)
        variables: dict[Place, int] = defaultdict(self.new_variable)
        self.clauses.append([variables[start]])
        self.clauses.append([variables[end] for end in ends])
        self.follow_states(variables, steps, set(ends))
        self.follow_states(variables, [(later, earlier) for earlier, later in steps], {start}, is_backward=True)

    def steps_with_depths(self, reach: Reach, start: Place, ends: list[Place]) -> list[tuple[Place, Place]]:
        """The steps of all walks from `start` to one of the `ends`."""
        onward: dict[Arc, list[Arc]] = defaultdict(list)
        for arc, following in reach.passes:
            onward[arc].append(following)
        steps: list[tuple[Place, Place]] = []
        layer = [start] if ends else []
        while layer:
            reached = [((a, d), (b, d + self.chip.weight(b))) for a, d in layer for b in onward[a]]
            reached = [step for step in reached if step[1][1] <= reach.lengths[-1]]
            steps += reached
            layer = list(dict.fromkeys(later for _, later in reached))
        leads_on = set(ends)
        for earlier, later in reversed(steps):
            if later in leads_on:
                leads_on.add(earlier)
        return [step for step in steps if step[1] in leads_on]

    def follow_states(
        self, variables: dict[Place, int], steps: list[tuple[Place, Place]], last: set[Place], is_backward: bool = False
    ) -> None:
        """Requires light at any place outside `last` to take the step that its coupler's state selects."""
        onward: dict[Place, dict[Arc, int]] = defaultdict(dict)
        for here, there in steps:
            onward[here][there[0]] = variables[there]
        for place in [place for place in {**variables, **onward} if place not in last]:
            arc, light = place[0], variables[place]
            self.clauses.append([-light, *onward[place].values()])
            for other in (self.chip.before if is_backward else self.chip.after)[arc]:
                state = self.state_between(other, arc) if is_backward else self.state_between(arc, other)
                self.clauses.append([-light, -state, *([onward[place][other]] if other in onward[place] else [])])
                if other in onward[place] and len(onward[place]) == 1:
                    self.clauses.append([-light, state])

    def state_between(self, arc: Arc, following: Arc) -> int:
        """The literal for the coupler state in which light passes from `arc` to `following`."""
        crosses = self.crosses[self.chip.coupler_ahead[arc]]
        return crosses if self.chip.crosses(arc, opposite(following)) else -crosses

    def path(self, net: Net, model: set[int]) -> list[Arc]:
        path = [net.source]
        while (arc := path[-1]) != net.sinks[0].pin:
            path.append(next(other for other in self.chip.after[arc] if self.state_between(arc, other) in model))
        return path
