"""A usual JSON handler, its inputs, and a check of the same conditions, written without filtergen."""

import random
from typing import Any

TARGET = """
RATES = {"eur": 100, "usd": 92, "gbp": 117}

def price(order: dict):
    total = 0
    for item in order["items"]:
        total += item["cents"] // item["pack"]
    return order["customer"]["email"].lower(), total * RATES[order["currency"]] // 100
"""
_CURRENCIES = frozenset(["eur", "usd", "gbp"])
_LIMIT = 1 << 64


def order(chance: random.Random) -> dict[str, object]:
    items = [
        {
            "sku": f"S{chance.randrange(10**5)}",
            "cents": chance.randrange(10**4),
            "pack": chance.randint(1, 12),
        }
        for _ in range(chance.randint(1, 4))
    ]
    customer = {"email": f"user{int(chance.paretovariate(0.5))}@example.org"}
    return {"customer": customer, "currency": chance.choice(("eur", "usd", "gbp")), "items": items}


def written_check(order: Any) -> bool:
    """Like the filter, it never raises, and it keeps the arithmetic cheap."""
    if type(order) is not dict:
        return False
    items, customer, currency = order.get("items"), order.get("customer"), order.get("currency")
    if type(items) is not list or type(customer) is not dict or type(customer.get("email")) is not str:
        return False
    if type(currency) is not str or currency not in _CURRENCIES:
        return False
    for item in items:
        if type(item) is not dict:
            return False
        cents, pack = item.get("cents"), item.get("pack")
        if type(cents) is not int or type(pack) is not int:
            return False
        if pack == 0 or abs(cents) >= _LIMIT or abs(pack) >= _LIMIT:
            return False
    return True
