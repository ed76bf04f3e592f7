"""Draws JSON documents near a benign one, and compares a schema with its filter on them."""

import json
import math
import re

import jsonschema

_LIMIT = 2**1024 - 2**970
_LARGE = [2**53 + 1, _LIMIT - 1, _LIMIT, -_LIMIT, 100 * _LIMIT - 1, 100 * _LIMIT, 1e308, math.inf, -math.inf]
_SCALARS = [None, True, False, 0, 1, -1, 2, 3, -3, -4, 149, 150, 0.0, -0.0, 1.0, 2.0, 0.5, 5e-324, *_LARGE]
_TEXTS = [
    "",
    "a",
    "x",
    "xy",
    "x😀",
    "xyz",
    "ab-1\n",
    "ab-1\n\n",
    "ab--",
    "ab-٣",
    "٣",
    "a.md\n",
    "@",
    "\ud800",
]


def drawn(chance, seed, source):
    words = [*re.findall(r"""["']([^"'\s]{0,8})["']""", source), "a"]

    def fresh(depth):
        roll = chance.random()
        if roll < 0.7 or not depth:
            return chance.choice(_SCALARS if roll < 0.42 else chance.choice([_TEXTS, words]))
        items = [fresh(depth - 1) for _ in range(chance.choice([0, 1, 1, 2, 2, 3]))]
        return items if roll < 0.85 else {chance.choice(words): each for each in items}

    def edited(value):
        roll = chance.random()
        if not isinstance(value, list | dict) or roll < 0.12:
            return fresh(2)
        pairs = list(value.items() if isinstance(value, dict) else enumerate(value))
        if not pairs or roll < 0.28:
            new = edited(chance.choice(pairs)[1]) if pairs else fresh(2)
            pairs.insert(chance.randint(0, len(pairs)), (chance.choice(words), new))
        elif roll < 0.36:
            del pairs[chance.randrange(len(pairs))]
        else:
            at = chance.randrange(len(pairs))
            pairs[at] = pairs[at][0], edited(pairs[at][1])
        return dict(pairs) if isinstance(value, dict) else [each for _, each in pairs]

    for _ in range(chance.choice([0, 1, 1, 1, 1, 1, 2, 2, 3])):
        seed = edited(seed)
    return json.dumps(seed).replace("Infinity", "1e999")


class Comparison:
    def __init__(self, schema, source):
        checker = jsonschema.validators.validator_for(schema)
        checker.check_schema(
            {key: each for key, each in schema.items() if key not in ("$defs", "definitions")}
        )
        self.validator, self.stated, self.module = checker(schema), schema["x-filtergen"], {}
        exec(source, self.module)

    def accepted(self, text):
        """Whether the filter accepts the document. Fails unless the schema keeps all its promises."""
        value = json.loads(text)
        reason, valid = self.module["explain"](value), self.validator.is_valid(value)
        assert valid or reason is not None, f"only the schema rejects {text}"
        if valid and reason is not None:
            assert not self.stated["complete"], f"only the filter rejects {text}: {reason}"
            assert len(text) > (self.stated["completeUpToBytes"] or 0), f"{text} is small: {reason}"
            listed = [f":{each['line']} {each['kind']}:" for each in self.stated["notCarried"]]
            assert any(each in reason for each in listed) or "cannot be checked" in reason, (
                text,
                reason,
                listed,
            )
        return reason is None
