"""Paths, commands and queries: how the target builds each, and what the input may put into it.

The specialiser leaves a trail, with a marker at each sink. `finishing` replaces the markers with checks.
"""
