"""A partial evaluator: follows the target's source with the input left open, and records a skeleton."""

from filtergen_analyzers.specialiser import (
    caches,
    copying,
    early_caches,
    library,
    named_attributes,
    path_names,
    searches,
    signatures,
    surroundings,
)
from filtergen_analyzers.specialiser.entry import specialise
from filtergen_analyzers.specialiser.machine import Program

__all__ = [
    "Program",
    "caches",
    "copying",
    "early_caches",
    "library",
    "named_attributes",
    "path_names",
    "searches",
    "signatures",
    "specialise",
    "surroundings",
]
