"""More definitions that a filter carries when it needs them: copies of data."""

from typing import Any


def _deep_copy(value: Any, made: dict[int, Any]) -> Any:
    """As copy.deepcopy on plain data: what was shared in the value is shared in the copy."""
    kind = type(value)
    if id(value) not in made:
        if kind is list or kind is tuple:
            made[id(value)] = kind([_deep_copy(item, made) for item in value])
        elif kind is dict:
            made[id(value)] = {key: _deep_copy(item, made) for key, item in value.items()}
        else:
            return value.copy() if kind is set or kind is bytearray else value
    return made[id(value)]
