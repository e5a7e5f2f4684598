"""The arcs and passes that one connection can use within its length. The models leave out all others."""

from collections import deque

from chip import Arc, Chip, Waveguide, waveguide
from problem import Sink


def distances(chip: Chip, start: Arc, stop: Arc, steps: list[list[Arc]], pinned: set[Waveguide]) -> dict[Arc, int]:
    """The least length from `start` to each arc, both included. Paths enter no pin but `stop`, and end there."""
    found = {start: chip.weight(start)}
    queue = deque([start])
    while queue:
        arc = queue.popleft()
        for other in steps[arc] if arc != stop else ():
            if other not in found and (other == stop or waveguide(other) not in pinned):
                found[other] = found[arc] + chip.weight(other)
                queue.append(other)
    return found


class Reach:
    def __init__(self, chip: Chip, source: Arc, sink: Sink, pinned: set[Waveguide]) -> None:
        self.chip, self.source, self.sink = chip, source, sink.pin
        ahead = distances(chip, source, sink.pin, chip.after, pinned)
        behind = distances(chip, sink.pin, source, chip.before, pinned)
        self.arcs = [a for a in ahead if a in behind and ahead[a] + behind[a] - chip.weight(a) <= sink.most]
        self.passes = [
            (arc, following)
            for arc in self.arcs
            for following in chip.after[arc]
            if arc != sink.pin and following != source and following in behind
            if waveguide(following) != waveguide(arc)
            if ahead[arc] + behind[following] <= sink.most
        ]
        self.shortest = ahead.get(sink.pin, 0)
        # On a lattice, all paths between two arcs have lengths of the same parity. On a netlist they need not.
        step = 1 if any((ahead[a] + chip.weight(b) - ahead[b]) % 2 for a, b in self.passes) else 2
        least = max(self.shortest, sink.least + (sink.least - self.shortest) % step)
        room = len({waveguide(arc) for arc in self.arcs if chip.weight(arc)})
        # The lengths that are asked for and not yet ruled out.
        self.lengths = range(least, min(sink.most, room) + 1, step) if self.arcs else range(0)
