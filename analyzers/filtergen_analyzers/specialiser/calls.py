"""Calls: evaluates the arguments, and sends the call to source, to a model or to the unknown."""

import ast
import functools
import re
import types
from collections.abc import Callable, Mapping, Sequence

from filtergen._skeleton import Lit
from filtergen_analyzers.domain.atoms import Entity, Hidden
from filtergen_analyzers.domain.entities import MISSING, Bound, Class, Foreign, Function, Wrapper, foreign
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives import CONSTANTS, PRIMITIVES
from filtergen_analyzers.specialiser import (
    abandoned,
    applying,
    attributes,
    building,
    closures,
    comprehensions,
    configured,
    coroutines,
    dispatch,
    effects,
    entrusted,
    exceptions,
    expressions,
    failing,
    folding,
    functions,
    handing,
    hazards,
    instances,
    intrinsics,
    keywords,
    layers,
    names,
    operators,
    payloads,
    process,
    pure,
    reflection,
    reordering,
    settings,
    shuffled,
    vouching,
    written,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import INTRINSICS

Keywords = Mapping[str, Value]
OF_INPUT = "(...)"
"""In the name of a hidden value, a call that the input reached."""
_MOST_SPREAD = 9
_LONGEST_PAUSE = 60
_CONSUMERS = frozenset(
    [
        "list",
        "tuple",
        "set",
        "frozenset",
        "dict",
        "sum",
        "min",
        "max",
        "sorted",
        "any",
        "all",
        "bytes",
        "bytearray",
        "next",
        ".join",
    ]
)
_FORMAT = (".format", "str.format")
_TEXTS: dict[str, type] = {"str": str, "bytes": bytes}
_EXITS = ("sys.exit", "exit", "quit")
_HALTS = ("os._exit", "os.abort")
ENDS_THE_PROCESS = frozenset(
    [*_EXITS, *_HALTS, "os.kill", "time.sleep", "input", "breakpoint", "eval", "exec"]
)
_MAY_NOT_RETURN = re.compile(
    r"(os|posix)\.(_exit|abort|kill|killpg|fork|forkpty|exec[lv]p?e?)|_thread\.(exit|interrupt_main)"
    r"|signal\.(pause|raise_signal|pthread_kill)|threading\.\w+\(\)\.wait|select\.select"
    r"|sys\.(stdin(\.buffer)?\.read\w*|std(out|err)\.close)"
)
"""Only trust can say that such a call is harmless, even if no input reaches it."""


def dotted(thing: object) -> str | None:
    """The name under which a callable of the standard library is modelled."""
    if isinstance(thing, type):
        return (
            thing.__name__
            if thing.__module__ == "builtins"
            else next((name for name, each in CONSTANTS.items() if each is thing), None)
        )
    if isinstance(thing, Bound):
        return dotted(thing.function)
    return (
        thing.name
        if isinstance(thing, Foreign)
        or (isinstance(thing, Function) and thing.module.is_model and thing.module.name == "builtins")
        else None
    )


def evaluate_call(m: Machine, node: ast.Call, *, awaited: bool = False) -> Value:
    def apply(callee: Value) -> Value:
        if callee.hidden and callee.hidden.name == "asyncio.run" and (found := coroutines.run(m, node)):
            return found
        if dotted(callee.constant) == "super" and not node.args:
            return reflection.implicit_super(m)

        def finish(args: list[Value], kwargs: Keywords) -> Value:
            m.at(node)
            with m.having(targets={**m.targets, "awaited": awaited}):
                if vouched := vouching.call(m, node, callee, args, kwargs):
                    return vouched
                if awaited and not coroutines.can_be_awaited(callee.constant):
                    return hazards.unknown(
                        m,
                        "what is awaited here is no coroutine with source",
                        [callee, *args, *kwargs.values()],
                    )
                return call(m, callee, args, kwargs)

        return _arguments(
            m,
            node,
            callee,
            [],
            0,
            finish,
        )

    if isinstance(node.func, ast.Attribute):
        name = node.func.attr
        (owner,) = expressions.operands(m, node.func, node.func.value)
        if configured.has_method(m, owner, name) and not awaited:
            return _arguments(m, node, owner, [], 0, functools.partial(configured.called, m, owner, name))
        return (
            apply(attributes.get(m, owner, name))
            if owner.hidden
            else dispatch.split(m, owner, lambda part: apply(attributes.get(m, part, name)))
        )
    return apply(expressions.evaluate(m, node.func))


def _arguments(
    m: Machine,
    node: ast.Call,
    callee: Value,
    given: list[Value],
    start: int,
    finish: Callable[[list[Value], Keywords], Value],
    ready: Sequence[Value] = (),
) -> Value:
    """Evaluates the arguments from `start` on, and finishes the call once for each number they may have."""
    args = list(given)
    taken = comprehensions.started if node.args[1:] or node.keywords else comprehensions.consumed

    def resume(at: int, items: list[Value]) -> Value:
        return _arguments(m, node, callee, args + items, at, finish, ready)

    for at, each in enumerate(node.args[start:], start):
        if not isinstance(each, ast.Starred):
            args.append(
                taken(m, each)
                if dotted(callee.constant) in _CONSUMERS and not at and _alone(node)
                else expressions.evaluate(m, each)
            )
            continue
        value = taken(m, each.value)
        if len(node.args) == 1 and all(keyword.arg for keyword in node.keywords[:-1]):
            # Python takes the items of a lone `*` argument only once the keywords are evaluated.
            ready = expressions.operands(m, node, *(keyword.value for keyword in node.keywords))
        m.at(node)
        if m.loading and not value.hidden:
            value = applying.function(m, "list", [value])
        if (items := building.spread(m, value)) is None:
            if m.loading:
                abandoned.skip(m, callee.constant, None, args)
                abandoned.skip_calls(m, node)
            return _by_length(m, value, functools.partial(resume, at + 1))
        args += items
    kwargs: dict[str, Value] = {}
    for at, keyword in enumerate(node.keywords):
        value = ready[at] if ready else expressions.operands(m, node, keyword.value)[0]
        entries = (
            {keyword.arg: value}
            if keyword.arg
            else _entries(
                m,
                value,
                callee.constant if keyword is node.keywords[-1] and keywords.REST not in kwargs else None,
                len(args),
                kwargs,
            )
        )
        if entries is None or keywords.REST in entries:
            if m.loading:
                abandoned.skip(m, callee.constant, None, args)
            if m.loading or value.hidden:
                return hazards.unknown(m, keywords.CHOSEN, [*args, *kwargs.values(), value])
            kwargs = keywords.with_rest(m, kwargs, value)
        elif keywords.REST in kwargs:
            kwargs = keywords.with_rest(
                m, kwargs, building.mapping(m, [(known(k), v) for k, v in entries.items()])
            )
        elif kwargs.keys().isdisjoint(entries):
            kwargs |= entries
        else:
            hazards.fail(m, TypeError)
    return finish(args, kwargs)


def _by_length(m: Machine, source: Value, finish: Callable[[list[Value]], Value]) -> Value:
    whole = applying.function(m, "list", [source])
    if whole.hidden:
        return whole
    bound, count = longest(whole.type), operators.length(m, whole)

    def rest(width: int) -> Value:
        if width > _MOST_SPREAD or bound.within(width - 1):
            return hazards.unknown(m, "the number of arguments depends on the input", [whole])
        test = operators.binary(m, "eq", count, known(width))
        return m.choose(test, lambda: finish(building.unpacked(m, whole, width)), lambda: rest(width + 1))

    return rest(0)


def _entries(
    m: Machine, value: Value, callee: object, positional: int, given: Keywords
) -> dict[str, Value] | None:
    """The keywords for `**value`. A key that may be absent stands for its parameter's default."""
    if isinstance(callee, Class) and not callee.overrides("__new__") and callee.metaclass is None:
        callee, positional = callee.find("__init__"), positional + 1
    if isinstance(callee, Bound):
        callee, positional = callee.function, positional + 1
    if not isinstance(callee, Function) or callee.node.args.kwarg is not None:
        return building.entries_of(m, value, ordered=True)
    shape = callee.node.args
    free = [
        each.arg
        for each in (
            *[*shape.posonlyargs, *shape.args][max(positional, len(shape.posonlyargs)) :],
            *shape.kwonlyargs,
        )
    ]
    optional = [name for name in free if name in callee.defaults and name not in given]
    keys = [getattr(atom, "value", None) for region in value.regions for atom in region.keys.type]
    fixed = value.constant is not MISSING or (value.entries is not None and value.settled)
    if fixed or callee.home or not value.only(dict) or not all(key in optional for key in keys):
        return building.entries_of(m, value, ordered=False)
    defaults = {
        name: folding.constant(m, folding.raw(callee.defaults[name])) for name in optional if name in keys
    }
    return {
        name: applying.method(m, "get", [value, known(name), default]) for name, default in defaults.items()
    }


def _alone(node: ast.Call) -> bool:
    """Whether the first argument is the iterable, and not one of several things to compare."""
    return len(node.args) == 1 or (isinstance(node.func, ast.Name) and node.func.id in ("sum", "next"))


def call(m: Machine, callee: Value, args: list[Value], kwargs: Keywords | None = None) -> Value:
    kwargs = kwargs or {}
    if callee.hidden:
        if m.loading:
            handing.call(m, callee, args, kwargs.values())
        found = process.called(m, callee.hidden, args) or written.call(m, callee.hidden.name, args, kwargs)
        found = found or effects.by_name(m, callee.hidden, args, kwargs)
        return found or call_outside(m, callee.hidden, [*args, *kwargs.values()])
    return dispatch.split(m, callee, lambda part: _call(m, part, args, kwargs))


def _call(m: Machine, callee: Value, args: list[Value], kwargs: Keywords) -> Value:
    if keywords.REST in kwargs and any(callee.constant is foreign(each) for each in _FORMAT):
        kwargs = keywords.for_template(m, args, kwargs)
    if keywords.REST in kwargs and not keywords.reach_source(callee):
        return keywords.without_rest(m, callee, kwargs, args, lambda named: _call(m, callee, args, named))
    match callee.constant:
        case Function() as function:
            if coroutines.is_one(function) and not m.targets.get("awaited"):
                if m.loading:
                    abandoned.skip(m, function, None, args)
                return hazards.unknown(m, "a coroutine that is not awaited at once has no model", args)
            if coroutines.is_one(function) and coroutines.may_show_a_stop(m, function):
                return coroutines.awaited(m, function, args, kwargs)
            return pure.computed(m, function, args, kwargs) or functions.invoke(m, function, args, kwargs)
        case Bound() as bound:
            if not names.within_reach(m, bound.home):
                m.heap.escaped.append(bound)
                return hazards.unknown(m, names.ELSEWHERE, args)
            receiver = (
                bound.receiver
                if bound.home
                else folding.constant(m, folding.raw(bound.receiver))
                if not bound.receiver.regions
                else bound.receiver
            )
            if isinstance(bound.function, Foreign) and bound.function in m.program.unbound:
                return modelled(m, bound.function.name, [receiver, *args], kwargs)
            return call(m, folding.constant(m, bound.function), [receiver, *args], kwargs)
        case Class() as cls:
            found = settings.path_of(m, cls, args) or layers.writer(m, cls, args, kwargs)
            return found or instances.construct(m, cls, args, kwargs)
        case Wrapper(name="staticmethod", function=inner):
            return call(m, folding.constant(m, inner), args, kwargs)
        case type() as kind if issubclass(kind, BaseException):
            return exceptions.make(m, kind, None, args, kwargs)
        case Foreign() as thing if reordering.is_bypassed(m, thing, args):
            return hazards.unknown(m, f"{thing.name} ignores the order that an OrderedDict keeps", args)
        case Foreign() | type() as thing:
            return modelled(m, dotted(thing) or thing.__name__, args, kwargs)  # type: ignore[union-attr]
    if type in callee.kinds:
        return hazards.unknown(m, hazards.VAGUE, args)
    if (owner := operators.owner_of(callee)) and (found := closures.call(m, callee, owner, args, kwargs)):
        return found
    if operators.defines(callee, "__call__"):
        return call(m, attributes.get(m, callee, "__call__"), args, kwargs)
    return hazards.fail(m, TypeError)


def modelled(m: Machine, name: str, args: list[Value], kwargs: Keywords) -> Value:
    if m.loading and (found := shuffled.instead(m, name, args, kwargs)):
        return found
    if name in INTRINSICS and (found := intrinsics.run(m, name, args, kwargs)) is not None:
        return found
    if (
        name == "dict"
        and len(args) == 1
        and keywords.REST not in kwargs
        and settings.is_environment(m, args[0])
    ):
        return settings.copied(m, args[0], building.mapping(m, [(known(k), v) for k, v in kwargs.items()]))
    if name in PRIMITIVES:
        return applying.function(m, name, args, kwargs)
    if name == "dict.__getitem__" and len(args) == 2 and operators.defines(args[0], "__missing__"):
        return operators.item_or_missing(m, *args)
    kind, _, method = name.rpartition(".")
    if (
        "." in name
        and args
        and (
            not kind
            or all(
                any(base.__name__ == kind for base in each.__mro__)
                for each in payloads.unwrapped(m, args[0]).kinds
            )
        )
    ):
        return payloads.method(m, method, args, kwargs, kind)
    if args and kind in _TEXTS and dispatch.is_plain(args[0]) and _TEXTS[kind] in args[0].kinds:
        return reflection.split_by_kind(
            m,
            args[0],
            lambda each: each is _TEXTS[kind],
            lambda part: _of_text(m, name, _TEXTS[kind], [part, *args[1:]], kwargs),
        )
    return hazards.unknown(m, f"{name} has no model for these arguments", [*args, *kwargs.values()])


def _of_text(m: Machine, name: str, kind: type, args: list[Value], kwargs: Keywords) -> Value:
    """A method that is taken from its class, as in `key=str.lower`, refuses an object of another."""
    if args[0].only(kind):
        return modelled(m, name, args, kwargs)
    if isinstance(vars(kind).get(name.rpartition(".")[2]), types.MethodDescriptorType):
        return hazards.fail(m, TypeError)
    return hazards.unknown(m, f"{name} has no model for these arguments", args)


def call_outside(m: Machine, hidden: Hidden, values: list[Value]) -> Value:
    """A call with neither source nor model is assumed harmless if trusted, or if no input reaches it."""
    name = hidden.name
    if m.loading and name in ("exec", "vars", "locals"):
        m.frame.module.failure = f"its module calls {name}, which may define anything"
    if m.loading and name in ("exec", "eval") and len(values) == 1:
        abandoned.run_text(m, values[0].constant, statements=name == "exec")
    if name in (*_EXITS, *_HALTS):
        return failing.end_process(m, f"{name} ends or stalls the process", values, unwinds=name in _EXITS)
    if name == "time.sleep" and len(values) == 1 and _is_a_pause(m, values[0]):
        hazards.doubt(m, f"{name} stalls the process", f"a constant {name} is a fixed cost of the code")
        return known(None)
    if (
        name is None
        or name in ENDS_THE_PROCESS
        or (_MAY_NOT_RETURN.fullmatch(name) and not is_trusted(m, name))
    ):
        return hazards.unknown(
            m, hidden.reason if name is None else f"{name} ends or stalls the process", values
        )
    plain = name.replace(OF_INPUT, "()")
    entrusted.note(m, plain, values)
    if m.loading:
        return hazards.unknown(m, hidden.reason, values, assumed=f"{name}()")
    is_constant = OF_INPUT not in name and all(holds_no_input(value) for value in values)
    if not is_constant and (reason := entrusted.objection(m, plain, values)):
        return hazards.unknown(m, reason if is_trusted(m, name) else f"{hidden.reason}; {reason}", values)
    if is_trusted(m, name):
        m.assumptions[f"{name} is trusted: it returns, within the budget, and does no harm"] = None
        return assumed_result(m, name, values)
    if is_constant:
        m.assumptions[f"{name} returns and does no harm; no input reaches it"] = None
        return assumed_result(m, name, [])
    advice = f"if it is safe on any input, pass --trust {name.partition('(')[0]}"
    return hazards.unknown(m, f"{hidden.reason}; {advice}, or else model it in a primitive plugin", values)


def _is_a_pause(m: Machine, seconds: Value) -> bool:
    """Whether it is constant, and the input cannot repeat it."""
    once = (m.tally is None and m.procedure is None) or "steps" not in m.program.options.hazards
    fixed = holds_no_input(seconds) and type(seconds.constant) in (int, float)
    return once and fixed and not m.loading and 0 <= seconds.constant <= _LONGEST_PAUSE


def is_trusted(m: Machine, name: str) -> bool:
    name = name.replace(OF_INPUT, "()")
    return any(name == each or name.startswith((f"{each}.", f"{each}(")) for each in m.program.options.trust)


def assumed_result(m: Machine, name: str, values: list[Value]) -> Value:
    """What a call gives that is assumed to be harmless.

    It may be made of its arguments, or of what its library was given earlier.
    """
    library = name.partition(".")[0]
    if not all(map(holds_no_input, values)):
        m.trail.told.add(library)
    called = OF_INPUT if library in m.trail.told else "()"
    return hazards.unknown(m, f"what {name} returns cannot be seen", values, assumed=name + called)


def holds_no_input(value: Value) -> bool:
    """A constant that a test on the input has narrowed a variable to is still the input."""
    if value.hidden:
        return len(value.type) == 1 and OF_INPUT not in (value.hidden.title or OF_INPUT)
    return (
        isinstance(value.term, Lit)
        and value.constant is not MISSING
        and not isinstance(value.constant, Entity | list | dict | set | bytearray)
    )
