"""A Prolog with adaptive control."""
