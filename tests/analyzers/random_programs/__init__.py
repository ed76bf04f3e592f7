"""Seeded random targets, and the comparison of their filters with what CPython does."""
