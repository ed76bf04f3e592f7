"""A pattern that a user asks about."""

from filtergen_plugins.wlp import _shapes
from filtergen_plugins.wlp._expressions import Expression, Linear
from filtergen_plugins.wlp._parser import parse_query
from filtergen_plugins.wlp._rules import Program
from filtergen_plugins.wlp._source import Place, Source
from filtergen_plugins.wlp._syntax import Name, Node
from filtergen_plugins.wlp._terms import Terms


class Query:
    """Positions in the predicate's function are constant (`point`), `free`, or `repeated` from a free one."""

    def __init__(self, program: Program, source: Source, *, variables: bool) -> None:
        call = parse_query(source)
        self.place = Place(source, call.at)

        def number(node: Node) -> Expression:
            if not isinstance(node, float):
                raise Place(source, node.at).error("expected a finite number")
            return node

        # A symbol that the program never names must not be remembered.
        terms = Terms(source, program.predicates, dict(program.symbols), number)
        shape, arguments = terms.arguments(call)
        self.key = call.name, shape
        for name, at in terms.first_use.items():
            if not variables or _shapes.is_variable(name):
                hint = "" if _shapes.is_variable(name) else f"; a symbol is written :{name}, in rules too"
                raise terms.error(at, f"{name} is a variable, and a query takes constants{hint}")
        program.require((call.name, _shapes.sorts(shape) or ""), self.place)
        self.point: dict[int, float] = {}
        self.repeated: dict[int, int] = {}
        first: dict[int, int] = {}
        for position, argument in enumerate(arguments):
            if isinstance(argument, Linear | str):
                raise self.place.error("the arguments here are variables or constants, not sums")
            if isinstance(argument, float):
                self.point[position] = argument
            elif first.setdefault(argument, position) != position:
                self.repeated[position] = first[argument]
        self.free = {first[variable]: name for name, variable in terms.numbers.items()}
        for slot, instance in enumerate(call.instances):
            if isinstance(instance, Name) or len(instance) > 1:
                raise self.place.error(f"a query names one instance, as in {call.name}{{3}}(...)")
            self.point[-1 - slot] = float(instance.start)
