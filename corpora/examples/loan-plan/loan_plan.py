"""Answers a request to a loan calculator with a repayment plan. Amounts are in cents."""

from typing import Any

PAYMENTS_A_YEAR = {"weekly": 52, "monthly": 12, "quarterly": 4}


def repayment_plan(request: dict[str, Any]) -> dict[str, object]:
    balance = request["principal"]
    per_year = PAYMENTS_A_YEAR[request.get("frequency", "monthly")]
    periods = request["years"] * per_year
    instalment = balance // periods + 1

    extra = [0] * periods
    for overpayment in request.get("overpayments", []):
        extra[overpayment["period"]] += overpayment["amount"]

    payments = []
    total_interest = 0
    for period in range(periods):
        interest = balance * request["rate_basis_points"] // (10_000 * per_year)
        repaid = min(balance, instalment + extra[period])
        balance -= repaid
        total_interest += interest
        payments.append(repaid + interest)
        if balance == 0:
            break

    return {
        "currency": request["currency"].upper(),
        "payments": payments,
        "total_interest": total_interest,
    }
