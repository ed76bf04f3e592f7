"""Limits on the analysis itself, counted in operations so that every machine gives the same answer."""


class Unanalysable(Exception):
    """This way of analysing the pattern does not apply or costs too much. A cruder one may still work."""


class Budget:
    """An allowance of operations, each about as costly as one update of a dictionary."""

    def __init__(self, operations: int) -> None:
        self._left = operations

    def spend(self, operations: int) -> None:
        self._left -= operations
        if self._left < 0:
            raise Unanalysable("the analysis is over its budget")
