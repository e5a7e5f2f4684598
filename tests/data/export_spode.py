"""Prints spode.jsonl: the meshes of SPODE 0.0.9's generators, each coupler as the numbers of its four waveguides."""

import json

import numpy

numpy.int = int  # SPODE still uses this alias.

from spode.util import generate  # noqa: E402

SIZES = {
    "hexagonal_1": [[1], [2], [3]],
    "square_1": [[1, 1], [2, 3], [5, 5]],
    "triangular_1": [[1, 2], [2, 4], [4, 6]],
}

for placement, sizes in SIZES.items():
    for size in sizes:
        numbers = {}
        couplers = [
            [numbers.setdefault(node, len(numbers)) for node in coupler["ln"] + coupler["rn"]]
            for coupler in generate(placement, size, {}).values()
        ]
        print(json.dumps({"placement": placement, "size": size, "couplers": couplers}, separators=(",", ":")))
