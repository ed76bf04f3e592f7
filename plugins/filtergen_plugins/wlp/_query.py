"""A pattern that a user asks about."""

from filtergen_plugins.wlp import _functions, _shapes
from filtergen_plugins.wlp._expressions import Expression, Linear
from filtergen_plugins.wlp._functions import Function
from filtergen_plugins.wlp._operators import MAXIMUM, MINIMUM
from filtergen_plugins.wlp._parser import parse_query
from filtergen_plugins.wlp._rules import Program, among_instances
from filtergen_plugins.wlp._source import Place, Source
from filtergen_plugins.wlp._syntax import Node
from filtergen_plugins.wlp._terms import Terms


class Query:
    """Positions in the predicate's function are constant (`point`), `free`, or repeated from a free one."""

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
        self._instances = {-1 - slot: ranges for slot, ranges in program.declared.items()}
        self._repeated: dict[int, int] = {}
        first: dict[int, int] = {}
        for position, argument in enumerate(arguments):
            if isinstance(argument, Linear | str):
                raise self.place.error("the arguments here are variables or constants, not sums")
            if isinstance(argument, float):
                self.point[position] = argument
            elif first.setdefault(argument, position) != position:
                self._repeated[position] = first[argument]
        self.free = {first[variable]: name for name, variable in terms.numbers.items()}
        for slot, instance in enumerate(call.instances):
            if isinstance(instance, range) and len(instance) == 1:
                self.point[-1 - slot] = float(instance.start)
            elif isinstance(instance, range):
                self._instances[-1 - slot] = {instance}

    def answer(self, stored: Function) -> Function:
        """What is left of the predicate's function. Instances that are not told apart must agree."""
        function = _functions.renamed(stored, self._repeated)
        for variable, value in self.point.items():
            function = _functions.fixed(function, variable, value)
        for variable in [each for each in _functions.variables(function) if each < 0]:
            among = among_instances(variable, self._instances.get(variable, [range(1, 2)])).function
            least, function = (
                _functions.summarise(kind, _functions.combine(kind.only, function, among), variable)
                for kind in (MINIMUM, MAXIMUM)
            )
            if _functions.has_changed(least, function, 0):
                example = f"{self.key[0]}{{{', '.join('1' * -variable)}}}(...)"
                raise self.place.error(f"the instances of {self.key[0]} differ; name one, as in {example}")
        return function
