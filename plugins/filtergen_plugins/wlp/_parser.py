"""From tokens to clauses. As in Julia, a rule runs on past the end of a line while it is incomplete."""

from collections.abc import Callable
from typing import NoReturn, TypeVar

from filtergen_plugins.wlp._limits import MAX_NESTING
from filtergen_plugins.wlp._source import END, Place, Source
from filtergen_plugins.wlp._syntax import (
    Block,
    Call,
    Clause,
    Constraint,
    Group,
    Identity,
    Name,
    Node,
    Operation,
    Symbol,
    Using,
)

_T = TypeVar("_T")

_SUMMARIES = ("@sum", "@prod", "@max", "@min", "@just")
_RELATIONS = {r: r for r in ("<", "<=", ">", ">=", "==", "!=")} | {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "%": 2, "^": 4}
_UNARY = 3
_INTERVAL = len(["[", "0", "<=", "x", "<", "1", "]"])
_LAST_INSTANCE = 10**15


def parse(source: Source) -> list[Block]:
    """The blocks in order, then the rules outside them if there are any."""
    return _Parser(source).file()


def parse_query(source: Source) -> Call:
    return _Parser(source).query()


def _is_name(token: str) -> bool:
    return token[:1].isalpha() or token[:1] == "_"


def _is_number(token: str) -> bool:
    return "0" <= token[:1] <= "9" or (token[:1] == "." and token[1:2].isdigit())


def _is_string(token: str) -> bool:
    return len(token) > 1 and token[0] in "\"'"


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._tokens = source.tokens
        self._at = 0
        self._token = self._tokens[0]
        self._open: list[int] = []
        self._depth = 0
        # The last token before the latest line break that the current rule ran past.
        self._broken_at: int | None = None
        # A table names each of its rows and columns many times, so a rule's like constraints share one node.
        self._constraints: dict[tuple[str, ...], Node] = {}

    def file(self) -> list[Block]:
        blocks: list[Block] = []
        loose: list[Clause | Using] = []
        while self._next_statement() != END:
            if self._token == "@rules" or self._tokens[self._at + 1 : self._at + 3] == ["=", "@rules"]:
                blocks.append(self._block())
            else:
                loose.append(self._statement())
        return [*blocks, Block(None, tuple(loose))] if loose else blocks

    def query(self) -> Call:
        at = self._at
        if not _is_name(self._token):
            self._expected("a predicate and its arguments, such as f(1.5)")
        name = self._advance()
        call = self._call(name, at) if self._token in ("(", "{") else Call(name, (), Group((), at), at)
        if self._next_statement() != END:
            self._expected("the end of the query")
        return call

    def _block(self) -> Block:
        at, name = self._at, None
        if self._token != "@rules":
            name = self._advance()
            self._advance()
        self._advance()
        self._take("begin")
        statements = []
        while self._next_statement() != "end":
            if self._token == END:
                self._fail(at, "this block has no `end`")
            statements.append(self._statement())
        self._advance()
        return Block(name, tuple(statements))

    def _next_statement(self) -> str:
        while self._token in ("\n", ";"):
            self._advance()
        self._broken_at = None
        self._constraints.clear()
        return self._token

    def _statement(self) -> Clause | Using:
        at = self._at
        if not _is_name(self._token) or self._token == "end":
            self._expected("a rule, such as f(x) = @sum g(x, y)")
        name = self._advance()
        statement: Clause | Using
        if name == "using":
            statement = self._using()
        else:
            head = self._call(name, at)
            self._take("=")
            self._run_on()
            if self._token not in _SUMMARIES:
                self._expected(f"a summary operation ({', '.join(_SUMMARIES)})")
            summary = self._advance()[1:]
            statement = Clause(head, summary, self._expression(1), Place(self._source, at))
        if self._token in _RELATIONS and self._token != "=":
            self._fail(self._at, "a comparison goes in brackets, as in [0 <= x < 1]")
        if self._token not in ("\n", ";", "end", END):
            self._expected("an operator or the end of the line")
        return statement

    def _using(self) -> Using:
        if not (_is_name(self._token) or _is_string(self._token)):
            self._expected("the name of a rule system after `using`")
        place, name = Place(self._source, self._at), self._advance()
        if _is_string(name):
            return Using(name[1:-1], True, place)
        while self._token in (".", "/", "-") and _is_name(self._tokens[self._at + 1]):
            name += self._advance() + self._advance()
        return Using(name, False, place)

    def _expression(self, least: int) -> Node:
        depth = self._depth
        self._deepen()
        left = self._operand()
        while (binding := _BINDING.get(self._token, 0)) >= least:
            at, operator, operands = self._at, self._token, [left]
            if operator in "/%^":
                self._advance()
                operands.append(self._expression(_UNARY))
            else:
                # A run of terms is one node, so that a long sum is not a deep tree.
                while _BINDING.get(self._token) == binding and self._token not in "/%":
                    sign_at, sign = self._at, self._advance()
                    operand = self._expression(binding + 1)
                    operands.append(Operation("-", (operand,), sign_at) if sign == "-" else operand)
            self._deepen()
            left = Operation(operator.replace("-", "+"), tuple(operands), at)
        self._depth = depth
        return left

    def _deepen(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._fail(self._at, f"this is nested deeper than the limit of {MAX_NESTING}")

    def _operand(self) -> Node:
        if self._token == "\n":
            self._run_on()
        at, token = self._at, self._token
        if token == "[":
            return self._shared_constraint()
        if _is_number(token):
            self._advance()
            if (_is_name(self._token) or self._token in ("(", "[", "√")) and self._touches(at):
                return Operation("*", (float(token), self._expression(_UNARY)), at)
            return float(token)
        if _is_name(token) and token != "end":
            self._advance()
            return self._call(token, at) if self._token in ("(", "{") else Name(token, at)
        if token == "(":
            items, comma = self._list("(", ")", lambda: self._expression(1))
            return items[0] if len(items) == 1 and not comma else Group(items, at)
        if token in ("-", "+", "√"):
            self._advance()
            operand = self._expression(_UNARY)
            if token == "-" and isinstance(operand, float):
                return -operand
            return operand if token == "+" else Operation(token, (operand,), at)
        if _is_string(token) or (token[:1] == ":" and len(token) > 1):
            self._advance()
            return Symbol(token[1:] if token[0] == ":" else token[1:-1], at)
        if token in ('"', "'"):
            self._fail(at, "this quotation is not closed on its line")
        self._expected("a number, a predicate or a constraint")

    def _touches(self, at: int) -> bool:
        offsets = self._source.offsets
        return offsets[at] + len(self._tokens[at]) == offsets[self._at]

    def _shared_constraint(self) -> Node:
        at = self._at
        tokens = tuple(self._tokens[at : at + _INTERVAL])
        if (node := self._constraints.get(tokens)) is not None:
            self._at += _INTERVAL - 1
            self._advance()
            return node
        node = self._constraint()
        if tokens[-1] == "]" and tokens.count("[") == tokens.count("]") == 1:
            self._constraints[tokens] = node
        return node

    def _constraint(self) -> Node:
        at = self._enter("[")
        if self._token == "[":
            self._enter("[")
            left = self._argument()
            if _RELATIONS.get(self._token) not in ("==", "!="):
                self._expected("== in a second-order constraint")
            equal = _RELATIONS[self._advance()] == "=="
            same = Identity(left, self._argument(), at)
            self._leave("]")
            self._leave("]")
            return same if equal else Operation("+", (1.0, Operation("-", (same,), at)), at)
        sides, relations = [self._expression(1)], []
        while self._token in _RELATIONS:
            relations.append(_RELATIONS[self._advance()])
            sides.append(self._expression(1))
        if not relations:
            self._expected("a comparison (<, <=, >, >=, ==, !=)")
        self._leave("]")
        return Constraint(tuple(sides), tuple(relations), at)

    def _call(self, name: str, at: int) -> Call:
        instances: tuple[Name | range, ...] = ()
        if self._token == "{":
            instances, _ = self._list("{", "}", self._instance)
        elif self._token == "(" and self._tokens[self._at + 1].endswith("!"):
            instances, _ = self._list("(", ")", self._instance)
            if self._token != "(":
                self._fail(at + 2, "a universal variable goes before the arguments, as in f{u!}(x)")
        if self._token == "(" and self._tokens[self._at + 2 : self._at + 3] == ["..."]:
            self._enter("(")
            captured = Name(self._token, self._at)
            self._advance()
            self._advance()
            if self._token == ",":
                self._expected("')'")
            self._leave(")")
            return Call(name, instances, captured, at)
        return Call(name, instances, Group(self._list("(", ")", self._argument)[0], at), at)

    def _argument(self) -> Node:
        at, bracketed = self._at, self._token == "("
        node = self._expression(1)
        if self._token == "...":
            self._fail(self._at, "a captured tuple must be the only argument, as in f(_t_...)")
        # Round a lone variable, brackets can only mean a tuple.
        return Group((node,), at) if bracketed and isinstance(node, Name) else node

    def _instance(self) -> Name | range:
        at = self._at
        if self._token.endswith("!") and _is_name(self._token):
            return Name(self._advance(), at)
        first = last = self._whole_number()
        if self._token == ":":
            self._advance()
            last = self._whole_number()
        if last < first:
            self._fail(at, f"the range {first}:{last} holds no instance")
        return range(first, last + 1)

    def _whole_number(self) -> int:
        if not _is_number(self._token) or not self._token.replace("_", "").isdigit():
            self._expected("a universal variable such as u!, or instances such as 3:5")
        if float(self._token) > _LAST_INSTANCE:
            self._fail(self._at, f"instances are numbered up to the limit of {_LAST_INSTANCE:,}")
        return int(float(self._advance()))

    def _list(self, opener: str, closer: str, item: Callable[[], _T]) -> tuple[tuple[_T, ...], bool]:
        """The items, and whether there was a comma."""
        self._enter(opener)
        items, comma = [], False
        while self._token != closer:
            items.append(item())
            if self._token != ",":
                break
            comma = True
            self._advance()
        self._leave(closer)
        return tuple(items), comma

    def _enter(self, opener: str) -> int:
        at = self._at
        if self._token != opener:
            self._expected(repr(opener))
        self._open.append(at)
        self._advance()
        return at

    def _leave(self, closer: str) -> None:
        if self._token != closer:
            opener = self._open[-1]
            if self._token == END or (self._broken_at is not None and self._broken_at >= opener):
                self._fail(opener, f"this {self._tokens[opener]!r} is not closed by a {closer!r}")
            self._expected(repr(closer))
        self._open.pop()
        self._advance()

    def _take(self, token: str) -> None:
        if self._token != token:
            self._expected(repr(token))
        self._advance()

    def _advance(self) -> str:
        token = self._token
        if token != END:
            self._at += 1
            self._token = self._tokens[self._at]
            if self._token == "\n" and self._open:
                self._run_on()
        return token

    def _run_on(self) -> None:
        if self._token == "\n":
            self._broken_at = self._at - 1
        while self._token == "\n":
            self._at += 1
            self._token = self._tokens[self._at]

    def _expected(self, what: str) -> NoReturn:
        following = self._tokens[self._at + 1] if self._token == "=" else ""
        if self._broken_at is not None and (self._token in (END, "end") or following.startswith("@")):
            last = self._tokens[self._broken_at]
            self._fail(self._broken_at, f"the rule is incomplete: it stops after {last[:40]!r}")
        found = {END: "the end", "\n": "the end of the line"}.get(self._token, repr(self._token[:40]))
        self._fail(self._at, f"expected {what}, found {found}")

    def _fail(self, at: int, cause: str) -> NoReturn:
        raise Place(self._source, at).error(cause)
