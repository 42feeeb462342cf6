"""First fit that sends a bin off as soon as it is nearly full, to keep few positions in use."""

import stowd


class ShipEarly(stowd.Heuristic):
    goals = ("pack",)
    limits = stowd.LIMITS
    params = {"full": 0.95}

    def __init__(self) -> None:
        self.full: float = self.setup.params["full"]
        if not 0 < self.full <= 1:
            raise ValueError("full is a share of the bin: above 0, and at most 1")

    def decide(self, item: stowd.Item) -> stowd.Bin:
        bin = next(iter(self.taking(item)), self.new_bin(item))
        if bin.load + item.size >= self.full * bin.capacity:
            self.retire(bin)
        return bin


stowd.run(ShipEarly)
