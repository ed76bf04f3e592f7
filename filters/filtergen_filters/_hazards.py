"""What each kind of site means, for readers who have not met filtergen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hazard:
    """`harm` completes "an input can". `severity` rates the kind as a whole, from 0 to 10."""

    harm: str
    cwe: int | None
    severity: float | None


_HAZARDS = {
    "allocation": Hazard("allocate more memory than the limit", 789, 7.5),
    "steps": Hazard("take more steps than the limit", 834, 7.5),
    "path": Hazard("lead a path out of its folder", 22, 7.5),
    "command": Hazard("change the words of a command", 78, 9.8),
    "sql": Hazard("change the tokens of a query", 89, 8.8),
    "code": Hazard("be run as code", 94, 9.8),
    "overflow": Hazard("overflow an integer of fixed width", 190, 5.3),
    "unknown": Hazard("reach code that has no model", None, None),
}


def hazard(kind: str) -> Hazard:
    return _HAZARDS.get(kind) or Hazard(f"raise {kind}", 248, 5.3)
