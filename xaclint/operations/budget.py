"""Bounds on work. They are counted and not timed, so that answers never vary."""


class BudgetSpentError(Exception):
    """Work has passed a limit, which the argument names."""


class Budget:
    """The units of work that are left."""

    def __init__(self, units: int, limit: str = ""):
        self.left = units
        self.limit = limit

    def spend(self, units: int) -> None:
        self.left -= units
        if self.left < 0:
            raise BudgetSpentError(self.limit)
