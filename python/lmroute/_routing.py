"""Routing a problem, listing its possible lengths, and verifying a solution from any router."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from . import _native
from ._chip import Chip, FilePath, Shifters, chip_of
from ._native import Answer, Checked, Error
from ._plain import parsed
from ._problem import AnyProblem, taken_apart, with_plain_losses
from ._settings import Settings, chip_state
from ._solution import Solution

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(TypedDict, total=False):
    """The keyword arguments of `route`, which match the flags of `lmroute route`."""

    strategy: str
    time_limit: float
    max_pushes: int
    max_memory: int
    seed: int
    effort: int
    optimal: bool
    may_move: bool
    stay: str | Sequence[str]
    objective: Literal["wire", "loss", "leakage"]
    set_idle: bool
    losses: Mapping[str, float] | FilePath
    loss_column: str
    delay_ps: float
    loss_db: float
    group_index: float
    shifters: Shifters
    heat: Mapping[str, Any]
    tie_break: Literal["first", "last"]
    estimator: Literal["formula", "exact"]
    order_sinks: bool
    revisit: bool
    without: str | Sequence[str]
    set: Mapping[str, int]
    stages: bool
    verbose: bool


def route(
    problem: AnyProblem, *, chip: Chip | None = None, keep: Settings | None = None, **options: Unpack[Options]
) -> Solution:
    """Routes a problem. Other threads can run meanwhile, and Ctrl-C stops the search.

    Args:
        problem: A `Problem`, a dictionary in the file format, or the path of a file with one problem.
        chip: The chip for a dictionary that has no `mesh`.
        keep: What is on the chip now: an earlier solution, a mapping from couplers to states or ratios, or a file with
            either. The routes that are still legal stay, and `changes` lists what differs.
        may_move: Lets kept nets move to make room. The router moves as few as it can.
        stay: One or more nets or devices that must not move, even with `may_move`.
        objective: `"loss"` keeps the loss low instead of the wire length. `"leakage"` shares few couplers.
        set_idle: Also sets the idle couplers, to the state that keeps stray light out of the circuit.
        optimal: Searches until the least wire length, loss or leakage is proved, or a limit is reached.
        effort: Multiplies the work on lowering the wire length, loss or leakage; 0 takes the first routing found.
        time_limit: The limit in seconds: 10 by default, or `math.inf` for none. The other limits are `max_pushes`,
            and `max_memory` in MiB.
        stages: Counts where the work went, for the solution's `stages`.
        without: One or more of `lmroute.stages()` to turn off.
        set: Values for some of `lmroute.parameters()`.
        verbose: Logs the progress of the search to `sys.stderr`.
        strategy: The routing method; `"meander"` by default. `Options` lists the remaining keyword arguments.

    Returns:
        A solution, even if no routing was found; its `status` tells.

    Raises:
        Error: If the input is bad, with the message that the command would print.
    """
    given, checked = taken_apart(problem, chip)
    kept = None if keep is None else chip_state(keep, "keep")
    return Solution(_native.route(given, checked, kept, with_plain_losses(options)))


def lengths(
    problem: AnyProblem, max_length: int | None = None, *, chip: Chip | None = None, **options: Unpack[Options]
) -> dict[str, Any]:
    """Lists the lengths that each connection and each device can have on its own, like `lmroute lengths --json`.

    Returns:
        A dictionary with the lists `connections` and `devices`. Each entry has the lengths that are `routed`, that
        are `impossible`, and that a limit left `open`. On a layout, `unit` says what a length of 1 stands for.
    """
    return dict(parsed(Checked.lengths(*taken_apart(problem, chip), max_length, with_plain_losses(options))))


def verify(
    problem: AnyProblem, solution: Solution | Mapping[str, Any] | FilePath, *, chip: Chip | None = None
) -> Solution:
    """Checks that `solution`, from any router, is a legal routing of `problem`, and returns it as a `Solution`.

    Every figure that the solution states is checked too. If a `Solution` was routed with other losses or delays than
    the problem has, the figures that depend on them are dropped.

    Raises:
        Error: If the solution is not legal, with the first rule that it breaks.
    """
    checked = Checked.problem(*taken_apart(problem, chip))
    given = _stated_for(solution, chip_of(checked)) if isinstance(solution, Solution) else solution
    answer = Answer(checked, given)
    if violation := answer.violation():
        raise Error(f"not a legal routing: {violation}")
    return Solution(answer)


def _stated_for(solution: Solution, chip: Chip) -> dict[str, Any]:
    """The fields of `solution` that can be checked on `chip`. Figures that rest on other physics are left out."""
    own = chip_of(solution._answer.problem()).to_dict()
    other = chip.to_dict()
    if all(own.get(key) == other.get(key) for key in ("coupler_pass", "losses", "group_index")):
        return solution.to_dict()
    physical = ("loss_db", "loss_bound_db", "arrivals", "achieved")
    fields = {key: value for key, value in solution.to_dict().items() if key not in physical}
    if "delay_ps" in (solution.unit or {}):
        # The solution measures its wire as a delay, so the wire length must be worked out anew for this chip.
        used = {arc for paths in solution.nets.values() for path in paths for arc in path} & chip.arcs.keys()
        fields |= {"unit": chip.unit, "wire_length": sum(chip.arcs[arc].length for arc in used), "wire_bound": None}
    return fields
