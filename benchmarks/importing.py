"""Compares what the analyser takes an import to leave with what CPython leaves.

Usage: python benchmarks/importing.py MODULE... It imports each, so name only modules that you trust.
Exits 1 if any value differs. It reaches past the public interface.
"""

import ast
import importlib
import inspect
import re
import subprocess
import sys
import tempfile
import types
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filtergen
from filtergen_analyzers.domain.entities import Class, Function, Instance, Module
from filtergen_analyzers.source import MARK
from filtergen_analyzers.specialiser import closures, modules, patching
from filtergen_analyzers.specialiser.machine import Machine

_NAMESPACES = (types.GetSetDescriptorType, types.MemberDescriptorType)
SCALARS = (type(None), bool, int, float, str, bytes)


def after_importing(name: str) -> Machine:
    passes: list[Machine] = []
    closures.note_escapes = lambda m: passes.append(m)
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "target.py")
        target.write_text(f"import {name}\ndef handle(text): return {name}.__doc__\n")
        filtergen.analyze(target, [""], entry="handle", kind="text")
    return passes[-1]


class Comparison:
    def __init__(self, m: Machine, loaded: list[Module]) -> None:
        self._m, self._seen = m, set[tuple[int, int]]()
        nodes = (node for e in loaded if e.source for node in ast.walk(m.program.finder.tree(e.source)))
        calls = (each for each in nodes if isinstance(each, ast.Call))
        self._caches = {ast.literal_eval(e.args[0]) for e in calls if getattr(e.func, "id", "") == MARK}
        self.tally: Counter[str] = Counter()

    def _is_compared(self, name: str) -> bool:
        """What a cache holds is kept apart from its variable."""
        return not (name.startswith("__") or name in self._caches)

    def differences(self, path: str, taken: Any, real: Any) -> Iterator[str]:
        kind, hidden = type(taken), self._m.heap.volatile
        if id(taken) in hidden or (kind not in SCALARS and (id(taken), id(real)) in self._seen):
            return
        self._seen.add((id(taken), id(real)))
        if kind in (*SCALARS, re.Pattern):
            self.tally["values"] += 1
            if not (isinstance(real, kind) and (taken == real or taken != taken)):
                yield f"{path}: {taken!r:.80} for {real!r:.80}"
        elif kind in (list, tuple, dict, set, frozenset):
            if not isinstance(real, kind) or len(taken) != len(real):
                yield f"{path}: {len(taken)} items for {real!r:.80}"
            elif kind not in (set, frozenset):
                yield from self._items(path, taken, real)
        elif isinstance(taken, Class | Instance | Function):
            yield from self._attributes(path, taken, real)

    def _items(self, path: str, taken: Any, real: Any) -> Iterator[str]:
        if isinstance(taken, dict) and all(type(key) in SCALARS and key in real for key in taken):
            pairs = [(key, each, real[key]) for key, each in taken.items()]
        else:
            own, theirs = (list(each.items()) if isinstance(each, dict) else each for each in (taken, real))
            self._m.program.synthetic[id(own)] = own, theirs  # Their ids must not be used again.
            pairs = list(zip(range(len(own)), own, theirs, strict=True))
        for key, one, other in pairs:
            yield from self.differences(f"{path}[{key!r:.30}]", one, other)

    def _attributes(self, path: str, taken: Class | Instance | Function, real: Any) -> Iterator[str]:
        cls = taken.cls if isinstance(taken, Instance) else taken
        if cls.module.is_model or not isinstance(inspect.getattr_static(real, "__dict__", None), _NAMESPACES):
            return
        table = taken.fields if isinstance(taken, Instance) else taken.attributes
        # The standard library adds names of its own to a class that derives from one of its classes.
        line = [each for each in getattr(cls, "ancestry", ()) if isinstance(each, Class)]
        is_whole = not any(each.module.is_model or each.abstract_base for each in line)
        inherited = taken.overrides if isinstance(taken, Class) else lambda _: False
        for name, held in list(getattr(real, "__dict__", {}).items()):
            is_changed = isinstance(taken, Class) and patching.is_changed(self._m, taken, name)
            if is_changed or (id(taken), name) in self._m.heap.volatile or not self._is_compared(name):
                continue
            if name in table:
                yield from self.differences(f"{path}.{name}", table[name], held)
            elif is_whole and name[0] != "_" and not (isinstance(held, _NAMESPACES) or inherited(name)):
                yield f"{path}.{name}: missing"

    def of_module(self, module: Module) -> Iterator[str]:
        for name, real in list(vars(sys.modules[module.name]).items()):
            if self._is_compared(name) and type(real) is not type(sys):
                if name in module.names:
                    taken = modules.attribute(self._m, module, name)
                    yield from self.differences(f"{module.name}.{name}", taken, real)
                elif modules.attribute(self._m, module, name) is modules.MISSING:
                    yield f"{module.name}.{name}: missing"


def compare(name: str) -> int:
    m = after_importing(name)
    with warnings.catch_warnings(action="ignore"):
        importlib.import_module(name)
    loaded = [
        each
        for each in m.program.modules.values()
        if each.started and not (each.is_model or each.failure) and each.name in sys.modules
        if each.name.partition(".")[0] == name.partition(".")[0]
    ]
    comparison = Comparison(m, loaded)
    found = [difference for each in loaded for difference in comparison.of_module(each)]
    print(f"{name}: {len(found)} of {comparison.tally['values']} values differ", *found[:5], sep="\n  ")
    return bool(found)


if __name__ == "__main__":
    if len(sys.argv) == 2:
        sys.exit(compare(sys.argv[1]))
    sys.exit(max(subprocess.run([sys.executable, __file__, each]).returncode for each in sys.argv[1:]))
