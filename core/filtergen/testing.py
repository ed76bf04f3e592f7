"""Checks that a logic keeps the host's contract. See docs/writing-a-logic.md."""

from filtergen._kit import check_logic

__all__ = ["check_logic"]
