"""Takes the guards that `filtergen patch` added out of the target's tree, and notes what they would meet."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass, field

from filtergen._guards import Definition, Guarded


@dataclass
class Guards:
    """`called` has the functions that the entry calls. A guard on one of those is part of the proof."""

    found: Guarded
    called: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.at: dict[int, Definition] = {each.line: each for each in self.found.definitions}

    def remove(self, tree: ast.Module) -> None:
        added = self.found.added
        for node in ast.walk(tree) if added else ():
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
                node.decorator_list = [each for each in node.decorator_list if each.lineno not in added]
        tree.body = [each for each in tree.body if each.lineno not in added]

    def unguarded(self) -> list[str]:
        bare = {each.name for each in self.found.definitions if not each.guards}
        return sorted(self.called & bare)


def newly_guarded(now: Guarded, unguarded: Iterable[str]) -> list[str]:
    return sorted({each.name for each in now.definitions if each.guards}.intersection(unguarded))
