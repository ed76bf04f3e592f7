"""The modules whose definitions a filter carries when it needs them."""

from filtergen._code import archives, copies, literals, markup, packings, runtime, sinks

PURE = runtime, archives, literals, markup, packings, sinks
"""Those that read no file."""
MODULES = runtime, copies, archives, literals, markup, packings, sinks
NAMES = {name: each for module in MODULES for name, each in vars(module).items()}
