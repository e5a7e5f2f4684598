"""A router for nets without lengths, such as those of `permutation`. Each net takes a short path round earlier nets."""

import json
import sys
from collections import deque

import lmroute


def walk(chip: lmroute.Chip, source: str, sink: str, taken: set[str]) -> list[str] | None:
    """A short path from `source` to `sink` that avoids the `taken` arcs, found breadth first."""
    queue, seen = deque([[source]]), set(taken)
    while queue:
        path = queue.popleft()
        if path[-1] == sink:
            return path
        for arc in chip.arcs[path[-1]].successors:
            if arc not in seen and chip.arcs[arc].opposite not in path:
                seen.add(arc)
                queue.append([*path, arc])
    return None


def route(problem: lmroute.Problem, limits: lmroute.Limits | None = None) -> dict[str, object]:
    """Routes the nets of `problem` in order. This function can also be given to `lmroute.run_study` as a router."""
    chip, nets = problem.chip, []
    taken: set[str] = set()
    for net in problem.nets:
        source, sink = net["source"], net["sinks"][0]["pin"]
        source = chip.ports[source].inward if source in chip.ports else source
        path = walk(chip, source, chip.ports[sink].outward if sink in chip.ports else sink, taken)
        if path is None:
            return {"status": "unknown", "reason": f"net {net['name']} is walled in"}
        taken |= {*path, *(chip.arcs[arc].opposite for arc in path)}
        nets.append({"name": net["name"], "paths": [path]})
    return {"status": "routed", "nets": nets}


if __name__ == "__main__":
    json.dump(route(lmroute.read_problems("-")[0]), sys.stdout)
