"""Sums up what a filter made of new inputs, and holds that against its bound."""

from collections import Counter
from collections.abc import Sequence

from filtergen._bound import binomial_epsilon
from filtergen._report import counted, percent, percent_up, printable, table
from filtergen._result import Bound

# Of the JSON report. Raised when a field is removed or changes its meaning.
_VERSION = 1
_DELTA = 0.05
_MOST_CHECKS = 5


class Traffic:
    """Keeps a count and one name for each check, however many inputs there are."""

    def __init__(self, bound: Bound | None) -> None:
        self._bound = bound
        self._checks: Counter[str] = Counter()
        self._first: dict[str, str] = {}
        self.inputs = 0

    def reject(self, name: str, failed_check: str) -> None:
        """For an input that is counted in `inputs` too."""
        self._checks[failed_check] += 1
        self._first.setdefault(failed_check, name)

    @property
    def rejected(self) -> int:
        return self._checks.total()

    def interval(self) -> tuple[float, float]:
        """The exact two-sided Clopper-Pearson interval of the rate of rejection."""
        most_accepted = binomial_epsilon(self.inputs, self.inputs - self.rejected, _DELTA / 2)
        return 1 - most_accepted, binomial_epsilon(self.inputs, self.rejected, _DELTA / 2)

    def warning(self) -> str | None:
        if self._bound is None or self.interval()[0] <= self._bound.epsilon:
            return None
        return (
            f"this rate contradicts the filter's bound of {percent_up(self._bound.epsilon)}, "
            "so these inputs are not like its corpus. If they are benign, add them to it and analyse again."
        )

    def summary(self) -> str:
        rejected, (low, high) = self.rejected, self.interval()
        lines = [
            f"{counted(self.inputs, 'input')}: {self.inputs - rejected:,} accepted, {rejected:,} rejected",
            f"The rate of rejection is {_rounded(rejected / self.inputs)}, "
            f"and with {percent(1 - _DELTA)} confidence between {_rounded(low)} and {_rounded(high)}."
            + (f" The filter's bound is {percent_up(self._bound.epsilon)}." if self._bound else ""),
        ]
        if rejected:
            top = self._checks.most_common(_MOST_CHECKS)
            width = len(f"{top[0][1]:,}")
            rows = [(f"{count:>{width},}", f"{check} (first: {self._first[check]})") for check, count in top]
            lines += ["", "The checks that reject most:", *table(rows)]
            if rest := len(self._checks) - len(top):
                lines.append(f"  and {rest:,} more, which --json lists")
        return "\n".join(map(printable, lines))

    def fields(self, notes: Sequence[str]) -> dict[str, object]:
        low, high = self.interval()
        return {
            "version": _VERSION,
            "inputs": self.inputs,
            "rejected": self.rejected,
            "rate": self.rejected / self.inputs,
            "interval": {"low": low, "high": high, "confidence": 1 - _DELTA},
            "bound": self._bound and self._bound.epsilon,
            "contradicts_bound": self.warning() is not None,
            "checks": [
                {"check": check, "rejected": count, "first": self._first[check]}
                for check, count in self._checks.most_common()
            ],
            "notes": notes,
        }


def _rounded(share: float) -> str:
    return percent(float(f"{share:.3g}"))
