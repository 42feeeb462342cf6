"""Solves one instance with PackingSolver: packing_solver.py SECONDS JSON.

The instance has `bins`, each with `length`, `max_weight`, `max_items` and `cost`, and `items`,
each a length and a weight. Prints one JSON object: the bounds on the total cost, the seconds that
PackingSolver took, and those after which it had its best solution.

Equal items are one type with copies. `max_items` is the same for all bins, and is PackingSolver's
stackability. All else is left at its default.
"""

import json
import sys
import time
from collections import Counter
from typing import Any

import packingsolver.onedimensional as ps


def build(bins: list[dict[str, int]], items: list[list[int]]) -> Any:
    builder = ps.InstanceBuilder()
    one_kind = len(bins) == 1
    builder.set_objective(ps.Objective.BinPacking if one_kind else ps.Objective.VariableSizedBinPacking)
    stackability = bins[0]["max_items"]
    for (length, weight), copies in Counter(map(tuple, items)).items():
        builder.add_item_type(length, weight=weight, maximum_stackability=stackability, copies=copies)
    for kind in bins:
        builder.add_bin_type(
            kind["length"], cost=kind["cost"], maximum_weight=kind["max_weight"], copies=len(items)
        )
    return builder.build()


def main() -> None:
    case = json.loads(sys.argv[2])
    bins = case["bins"]
    instance = build(bins, case["items"])
    parameters = ps.OptimizeParameters()
    parameters.time_limit = float(sys.argv[1])
    parameters.verbosity_level = 0
    reached: dict[float, float] = {}
    start = time.perf_counter()

    def note(output: Any) -> None:
        if output.solution.full():
            reached.setdefault(output.solution.cost(), time.perf_counter() - start)

    parameters.new_solution_callback = note
    output = ps.optimize(instance, parameters)
    seconds = time.perf_counter() - start
    solution = output.solution
    high = solution.cost() if solution.full() and solution.feasible() else None
    if len(bins) == 1:
        low = output.bin_packing_bound * bins[0]["cost"]
    else:
        low = output.variable_sized_bin_packing_bound
    found = None if high is None else reached.get(high)
    print(json.dumps({"low": low, "high": high, "seconds": seconds, "found": found}))


if __name__ == "__main__":
    main()
