"""Best fit: the bin that the item leaves the least room in."""

import stowd


def priority(item: float, bins: list[float]) -> list[float]:
    return [item - free for free in bins]


stowd.run(priority)
