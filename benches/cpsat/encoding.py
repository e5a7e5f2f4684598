"""The interface and the length constraint that the CP-SAT models of a net share."""

from typing import Any, Protocol

from ortools.sat.python import cp_model

from chip import Arc, Waveguide

# A Boolean variable. OR-Tools' own types change between its releases.
Literal = Any


class NetEncoding(Protocol):
    # Each waveguide that the net may use, with a literal that puts the net on it. Pins are left out, because no other
    # net can reach them.
    claims: list[tuple[Waveguide, Literal]]

    def paths(self, solver: cp_model.CpSolver) -> list[list[Arc]] | None:
        """The path to each sink, or None after adding constraints that rule out this assignment."""


def require_length(model: cp_model.CpModel, inner: list[Literal], pin_length: int, lengths: range) -> None:
    """Requires the number of true literals in `inner`, plus `pin_length`, to be one of `lengths`."""
    if not lengths:
        model.add_bool_or([])
        return
    extra = lengths.step * model.new_int_var(0, len(lengths) - 1, "") if len(lengths) > 1 else 0
    model.add(cp_model.LinearExpr.sum(inner) == lengths.start - pin_length + extra)
