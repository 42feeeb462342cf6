"""The bin whose top is closest above the item, which keeps the high tops for large items."""

import stowd


def priority(item: stowd.Item, bins: list[stowd.Space]) -> list[float]:
    # An empty bin's highest rank is infinite, so it is the last resort.
    return [item.rank - space.bin.highest_rank for space in bins]


stowd.run(priority)
