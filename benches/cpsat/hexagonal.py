"""Wires the hexagonal lattice, with lmroute's names for its arcs, couplers and ports."""

from typing import NamedTuple

from chip import TERMINALS, Json, Wiring, opposite

Cell = tuple[int, int]

OFFSETS = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))
CCW, CW = 1, -1


class Side(NamedTuple):
    q: int
    r: int
    k: int

    def __str__(self) -> str:
        return f"{self.q},{self.r},{self.k}"

    def across(self) -> "Side":
        dq, dr = OFFSETS[self.k]
        return Side(self.q + dq, self.r + dr, (self.k + 3) % 6)

    def leaving(self, sense: int) -> "CornerArc":
        return CornerArc(self.q, self.r, (self.k - (sense == CW)) % 6, sense)


class CornerArc(NamedTuple):
    q: int
    r: int
    corner: int
    sense: int

    def __str__(self) -> str:
        return f"{self.q},{self.r},{self.corner},{'ccw' if self.sense == CCW else 'cw'}"

    def reverse(self) -> "CornerArc":
        return CornerArc(self.q, self.r, self.corner, -self.sense)

    def side_ahead(self) -> Side:
        return Side(self.q, self.r, (self.corner + (self.sense == CCW)) % 6)


def cells(mesh: Json) -> list[Cell]:
    if mesh.get("lattice", "hexagonal") != "hexagonal":
        raise ValueError("of the lattices, the CP-SAT peer covers the hexagonal one only")
    match mesh["shape"]:
        case "hexagon":
            axis = range(-mesh["radius"], mesh["radius"] + 1)
            return [(q, r) for q in axis for r in axis if q + r in axis]
        case "rectangle":
            return [(col - row // 2, row) for row in range(mesh["rows"]) for col in range(mesh["cols"])]
        case "cells":
            return [(q, r) for q, r in mesh["cells"]]
        case shape:
            raise ValueError(f"unknown mesh shape {shape}")


def hexagonal_wiring(mesh: Json) -> Wiring:
    own_sides = [Side(q, r, k) for q, r in cells(mesh) for k in range(6)]
    coupled = {*own_sides, *(side.across() for side in own_sides)}
    corners = {side.leaving(sense)._replace(sense=CW) for side in coupled for sense in (CCW, CW)}
    clockwise = sorted(corners, key=lambda arc: (arc.r, arc.q, arc.corner))
    wiring = Wiring()
    number = {arc: wiring.add_waveguide(str(arc), str(arc.reverse())) for arc in clockwise}
    number |= {arc.reverse(): opposite(number[arc]) for arc in clockwise}
    for side in own_sides:
        if str(side) not in wiring.coupler_aliases:
            leaving = [side.leaving(CW), side.across().leaving(CCW), side.leaving(CCW), side.across().leaving(CW)]
            entering = [number[arc.reverse()] for arc in leaving]
            wiring.couplers[str(side)] = dict(zip(TERMINALS, entering, strict=True))
            wiring.coupler_aliases[str(side.across())] = str(side)
    wiring.inward_ports = {f"P{index}": number[arc] for index, arc in enumerate(inward_ports(clockwise, coupled))}
    return wiring


def inward_ports(clockwise: list[CornerArc], coupled: set[Side]) -> list[CornerArc]:
    """The ports' inward arcs: anticlockwise from the left of the lowest row, then round each hole and island."""
    ports: dict[CornerArc, None] = {}
    for arc in clockwise:
        if arc.side_ahead() not in coupled or arc.reverse().side_ahead() in coupled:
            continue
        while arc not in ports:
            ports[arc] = None
            # Going clockwise inside the cells that border the chip leads anticlockwise round the chip.
            while arc.side_ahead() in coupled:
                arc = arc.side_ahead().leaving(CW)
            ports[arc.reverse()] = None
            while arc.side_ahead() not in coupled:
                arc = arc.side_ahead().across().leaving(CW)
    return list(ports)
