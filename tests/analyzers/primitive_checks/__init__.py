"""Compares the table of primitives with CPython."""
