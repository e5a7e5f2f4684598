"""The hexagonal mesh for the CP-SAT model, worked out from the rules and not from lmroute's graph."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

Point = tuple[int, int]
Json = dict[str, Any]

OFFSETS = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))


def coupler(q: int, r: int, side: int) -> Point:
    """A coupler's position, which is the same from both of its cells."""
    return 2 * q + OFFSETS[side % 6][0], 2 * r + OFFSETS[side % 6][1]


class Arc(NamedTuple):
    q: int
    r: int
    corner: int
    sense: int  # 1 anticlockwise, -1 clockwise

    @classmethod
    def parse(cls, name: str) -> "Arc":
        *numbers, turn = name.split(",")
        q, r, corner = (int(number) for number in numbers)
        return cls(q, r, corner, {"ccw": 1, "cw": -1}[turn])

    def __str__(self) -> str:
        return f"{self.q},{self.r},{self.corner},{'ccw' if self.sense > 0 else 'cw'}"

    def reverse(self) -> "Arc":
        return self._replace(sense=-self.sense)

    def side_ahead(self) -> int:
        return (self.corner + (self.sense > 0)) % 6

    def coupler_ahead(self) -> Point:
        return coupler(self.q, self.r, self.side_ahead())

    def exits(self) -> dict[str, "Arc"]:
        dq, dr = OFFSETS[self.side_ahead()]
        return {
            "bar": self._replace(corner=(self.corner + self.sense) % 6),
            "cross": Arc(self.q + dq, self.r + dr, (self.corner + 3) % 6, -self.sense),
        }


def cells(mesh: Json) -> list[Point]:
    if mesh.get("lattice", "hexagonal") != "hexagonal":
        raise ValueError("the CP-SAT model covers the hexagonal lattice only")
    match mesh["shape"]:
        case "hexagon":
            axis = range(-mesh["radius"], mesh["radius"] + 1)
            return [(q, r) for q in axis for r in axis if q + r in axis]
        case "rectangle":
            return [(col - row // 2, row) for row in range(mesh["rows"]) for col in range(mesh["cols"])]
        case _:
            return [(q, r) for q, r in mesh["cells"]]


class Chip:
    def __init__(self, problem: Json) -> None:
        self.cells = cells(problem["mesh"])
        self.states = {coupler(q, r, side): {"bar", "cross"} for q, r in self.cells for side in range(6)}
        for fault in problem.get("faults", []):
            q, r, side = (int(number) for number in fault["coupler"].split(","))
            self.states[coupler(q, r, side)] &= {fault["state"]}

    def after(self, arc: Arc) -> list[Arc]:
        states = self.states.get(arc.coupler_ahead(), set())
        return [following for state, following in arc.exits().items() if state in states]

    def before(self, arc: Arc) -> list[Arc]:
        return [feeder.reverse() for feeder in self.after(arc.reverse())]

    def weight(self, arc: Arc) -> int:
        """What an arc adds to a path's length: 0 for a port."""
        return int(arc.coupler_ahead() in self.states and arc.reverse().coupler_ahead() in self.states)

    def distances(self, start: Arc, stop: Arc, step: Callable[[Arc], Iterable[Arc]]) -> dict[Arc, int]:
        """The least length from `start` to each arc, both included, not going on past `stop`."""
        found = {start: self.weight(start)}
        queue = deque([start])
        while queue:
            arc = queue.popleft()
            for other in step(arc) if arc != stop else ():
                if other not in found and other not in (start.reverse(), stop.reverse()):
                    found[other] = found[arc] + self.weight(other)
                    queue.append(other)
        return found
