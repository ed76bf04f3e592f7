"""Find and read Python source. Nothing here imports or runs any of the code that it reads."""

from ._basis import basis, changes
from ._caches import FILLED, KEY, MARK, RESUME, remembers
from ._changes import ANY_ATTRIBUTE, FILLERS, MUTATORS, Changes, changed_by_functions
from ._counters import counters
from ._finder import Finder, Source
from ._indirect import (
    CALLED,
    Reflected,
    changed_results,
    indirect_arguments,
    is_a_chain,
    kept,
    reflected,
    returned,
)
from ._kinds import names_a_path
from ._locate import Located, locate
from ._lower import docstring, lower
from ._mangle import mangle
from ._scopes import Scope, bound_names, scope_of, surely_bound, times_bound
from ._setup import without_setup
from ._trust import is_argument, trusted_line

__all__ = [
    "ANY_ATTRIBUTE",
    "CALLED",
    "FILLED",
    "FILLERS",
    "KEY",
    "MARK",
    "MUTATORS",
    "RESUME",
    "Changes",
    "Finder",
    "Located",
    "Reflected",
    "Scope",
    "Source",
    "basis",
    "bound_names",
    "changed_by_functions",
    "changed_results",
    "changes",
    "counters",
    "docstring",
    "indirect_arguments",
    "is_a_chain",
    "is_argument",
    "kept",
    "locate",
    "lower",
    "mangle",
    "names_a_path",
    "reflected",
    "remembers",
    "returned",
    "scope_of",
    "surely_bound",
    "times_bound",
    "trusted_line",
    "without_setup",
]
