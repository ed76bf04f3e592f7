"""The modules whose definitions a filter carries when it needs them."""

from filtergen._code import archives, copies, markup, runtime, sinks

PURE = runtime, archives, markup, sinks
"""Those that read no file."""
MODULES = runtime, copies, archives, markup, sinks
NAMES = {name: each for module in MODULES for name, each in vars(module).items()}
