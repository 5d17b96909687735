"""The characteristic spacings against the tolerable ones."""

from dataclasses import dataclass

from .census import Census, ReachCount

ACCEPTABLE, UNDECIDED, NOT_ACCEPTABLE = "acceptable", "undecided", "not acceptable"


@dataclass(frozen=True)
class Tolerable:
    """The longest spacing that a rogue buckle, and a planned one, may have."""

    rogue: float
    planned: float

    def limit(self, count: ReachCount) -> float:
        return self.planned if count.reach.kind == "planned" else self.rogue

    def usage(self, count: ReachCount) -> float:
        return count.characteristic.value / self.limit(count)

    def judge(self, count: ReachCount) -> str:
        """Undecided while the limit lies within the sampling interval."""
        if count.reach.kind == "unplanned":
            return "by kilometre"
        if count.characteristic.upper <= self.limit(count):
            return ACCEPTABLE
        return NOT_ACCEPTABLE if count.characteristic.lower > self.limit(count) else UNDECIDED

    def governing(self, census: Census) -> ReachCount:
        """The reach with the worst verdict, and among those the highest usage."""
        order = [ACCEPTABLE, UNDECIDED, NOT_ACCEPTABLE]
        return max(census.judged, key=lambda count: (order.index(self.judge(count)), self.usage(count)))
