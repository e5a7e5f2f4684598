"""Checks one of lmroute's answers against CP-SAT: its status, its routing, its wire bound and its conflict."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from chip import Json
from peer import solve
from placed_problem import PlacedProblem
from placed_rules import broken_placed_rule
from problem import Problem
from rules import broken_rule

# CP-SAT's seconds on a problem that lmroute has routed. A legal routing proves itself, so a short try is enough.
SHORT_TRY = 0.2

AnyProblem = Problem | PlacedProblem


class Verdict(Enum):
    """How an answer of lmroute compares with CP-SAT's. The members go from worst to best."""

    DISAGREED = "disagreed"
    OPEN_BY_LMROUTE = "left open by lmroute"
    OPEN_BY_CP_SAT = "left open by CP-SAT"
    AGREED = "agreed"


class Finding(NamedTuple):
    verdict: Verdict
    reason: str = ""


def illegality(problem: AnyProblem, solution: Json) -> str | None:
    return broken_rule(problem, solution) if isinstance(problem, Problem) else broken_placed_rule(problem, solution)


def cut_down(problem: AnyProblem, names: list[str]) -> AnyProblem:
    """The problem with only the nets in `names`. The pins of the other nets become free."""
    if isinstance(problem, PlacedProblem):
        return problem.cut_down_to(names)
    return problem._replace(nets=[net for net in problem.nets if net.name in names])


class Judge(NamedTuple):
    time_limit: float
    optimal: bool

    def worst_finding(self, problem: AnyProblem, answer: Json) -> Finding:
        findings = [*self.findings(problem, answer), Finding(Verdict.AGREED)]
        return min(findings, key=lambda finding: list(Verdict).index(finding.verdict))

    def findings(self, problem: AnyProblem, answer: Json) -> Iterator[Finding]:
        match answer["status"]:
            case "routed":
                yield from self.check_routing(problem, answer)
            case "infeasible":
                yield from self.expect("infeasible", problem, "the problem")
                if "conflict" in answer:
                    yield from self.check_conflict(problem, answer["conflict"])
            case "unknown":
                yield Finding(Verdict.OPEN_BY_LMROUTE, f"CP-SAT says {solve(problem, self.time_limit)['status']}")
            case status:
                yield Finding(Verdict.DISAGREED, f"lmroute says {status}: {answer.get('reason')}")

    def expect(self, status: str, problem: AnyProblem, subject: str) -> Iterator[Finding]:
        theirs = solve(problem, self.time_limit)["status"]
        if theirs != status:
            verdict = Verdict.OPEN_BY_CP_SAT if theirs == "unknown" else Verdict.DISAGREED
            yield Finding(verdict, f"for {subject}, lmroute says {status} and CP-SAT {theirs}")

    def check_routing(self, problem: AnyProblem, answer: Json) -> Iterator[Finding]:
        if rule := illegality(problem, answer):
            yield Finding(Verdict.DISAGREED, f"lmroute's routing is illegal: {rule}")
            return
        bound, length = int(answer.get("wire_bound", 0)), int(answer["wire_length"])
        minimise = self.optimal and "wire_bound" in answer
        theirs = solve(problem, self.time_limit if minimise else min(SHORT_TRY, self.time_limit), minimise)
        if theirs["status"] == "infeasible":
            yield Finding(Verdict.DISAGREED, "lmroute's routing is legal, but CP-SAT says infeasible")
        elif theirs["status"] == "routed" and (rule := illegality(problem, theirs)):
            yield Finding(Verdict.DISAGREED, f"CP-SAT's routing is illegal: {rule}")
        their_bound, their_length = theirs.get("wire_bound", 0), theirs.get("wire_length", length)
        claims = f"lmroute puts the least wire length at {bound} to {length}, CP-SAT at {their_bound} to {their_length}"
        if max(bound, their_bound) > min(length, their_length):
            yield Finding(Verdict.DISAGREED, claims)
        elif minimise and their_bound < bound:
            yield Finding(Verdict.OPEN_BY_CP_SAT, claims)

    def check_conflict(self, problem: AnyProblem, conflict: Json) -> Iterator[Finding]:
        names = conflict["nets"]
        core = cut_down(problem, names)
        if len(core.nets) != len(names):
            yield Finding(Verdict.DISAGREED, f"the conflict {names} is not a set of the problem's nets")
            return
        if core != problem:
            yield from self.expect("infeasible", core, f"the conflict {names}")
        # Minimality is checked only for fixed pins. In a placed circuit, dropping a net can add a drain, so the rest
        # need not route.
        for dropped in names if conflict.get("minimal") and isinstance(problem, Problem) else []:
            rest = cut_down(problem, [name for name in names if name != dropped])
            yield from self.expect("routed", rest, f"the conflict {names} without {dropped}")
