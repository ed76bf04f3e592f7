"""Adaptive control: bandits choose among clauses, by the information that each has yielded per inference."""
