"""Derives a filter's shortcut: a fast test that is enough for acceptance.

The shortcut may give up for any reason, and the walk then decides. So a rewrite has one duty: where the
rewritten code runs to its end, the proof's checks hold. Samples steer what is assumed, and each
assumption is tested at run time, so they bear on speed alone.
"""

from filtergen._quick.pipeline import MOST_SAMPLES, shortcut

__all__ = ["MOST_SAMPLES", "shortcut"]
