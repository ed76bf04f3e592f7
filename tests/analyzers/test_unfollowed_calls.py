"""Module-level code that cannot be followed reaches a function in some way, and that changes an object."""

import pytest

PRELUDE = """\
import contextlib, functools, os
class Box: pass
BOX = Box()
BOX.count = 0
def bump(box): box.count = 1
def act(*args): bump(BOX); return 1
class Thing:
    def __enter__(self): act()
    def __exit__(self, *error): pass
    def __getitem__(self, at): return [act()][at]
    def __len__(self): return act()
    def __str__(self): return str(act())
    def __lshift__(self, other): act()
    def __get__(self, *others): act()
    def method(self): act()
    part = property(act, act)
class Child(Thing):
    def method(self): super().method()
class Base:
    def __init_subclass__(cls): act()
class Failure(Exception):
    def __init__(self): act()
THING, TABLE = Thing(), {"a": act}
class Holder: described = THING
HOLDER, THINGS, PARTIAL = Holder(), [THING], functools.partial(act)
HOLDER.thing = THING
def make(): return Thing()
@contextlib.contextmanager
def managed(): yield act()
"""
USES = [
    *("with THING: pass", "THING[0]", "len(THING)", "f'{THING}'", "THING << 1", "first, = THING"),
    *("THING.part", "THING.part = 1", "getattr(THING, 'method')()", "HOLDER.thing[0]", "HOLDER.described"),
    *("Thing().method()", "own = Thing(); own.method()", "make().method()", "Child().method()"),
    *("for each in THINGS: each.method()", "TABLE['a']()", "alias = act; alias()", "sorted([1], key=act)"),
    *("(lambda: act())()", "PARTIAL()", "with managed(): pass", "class Derived(Base): pass"),
    "with contextlib.suppress(Failure): raise Failure",
]
PLACES = {
    "module": "if os.path.exists('/'):\n    {}\n",
    "function": "def start():\n    if os.path.exists('/'):\n        {}\nstart()\n",
}
ENTRY = "def handle(text):\n    return text and 6 // (BOX.count - 1)\n"


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("use", USES)
def test_what_it_changes_is_hidden(derive, place, use):
    derived = derive(PRELUDE + place.format(use) + ENTRY, [""])
    with pytest.raises(ZeroDivisionError):
        derived.handle("a")
    assert derived.accepts("") and not derived.accepts("a")


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("use", ["Box().method = 1", "HOLDER.other = 1", "isinstance(1, Base)"])
def test_what_it_cannot_reach_is_still_known(derive, place, use):
    assert derive(PRELUDE + place.format(use) + ENTRY, [""]).accepts("a")


@pytest.mark.parametrize("at", [0, 39])
def test_each_of_many_objects_may_be_changed(derive, at):
    source = f"""
        import os
        class Plugin:
            def __init__(self): self.count = 0
            def start(self): self.count = 1
        PLUGINS = [Plugin() for _ in range(40)]
        ONE = PLUGINS[{at}]
        def start():
            if os.path.exists("/"):
                [each.start() for each in PLUGINS]
        start()
        def handle(text):
            return text and 6 // (ONE.count - 1)
    """
    assert not derive(source, [""]).accepts("a")


@pytest.mark.parametrize(
    "use",
    [
        "own = BOX; bump(own)",
        "for each in BOXES: bump(each)",
        "bump(BOXES[0])",
        "bump(*BOXES)",
        "bump(box=None or BOX)",
        "[bump(each) for each in {1: BOX}.values()]",
    ],
)
def test_what_it_hands_on_by_another_name_is_hidden(derive, use):
    derived = derive(f"{PRELUDE}BOXES = [BOX]\n{PLACES['function'].format(use)}{ENTRY}", [""])
    with pytest.raises(ZeroDivisionError):
        derived.handle("a")
    assert derived.accepts("") and not derived.accepts("a")
    assert any("not followed changes only" in each for each in derived.result.assumptions)
