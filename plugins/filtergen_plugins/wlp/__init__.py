"""Weighted logic programming."""
