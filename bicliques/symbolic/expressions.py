"""Numbers and conditions on sizes, as a frozen tree. `meaning.py` gives it its meaning.

`apply` builds every tree. It works out constants, and collects and sorts sums and
products, so that one expression typed in two orders is one value. It never changes a
value, nor whether there is one.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, NoReturn, TypeAlias, cast
from zlib import crc32

from attrs import evolve, field, frozen

from bicliques.core.deadline import checkpoint
from bicliques.core.limits import check_limit
from bicliques.symbolic.meaning import BINDERS, COMPARISONS, Op, value_of

Key: TypeAlias = tuple[str, str]


@frozen(cache_hash=True, order=True)
class Name:
    """That of a size or an index; or of data, if it has an `arity`.

    A value is given by `key`, whatever sympy was told that the name is `declared` to
    be. The `tag` is empty for a plain symbol, a number for a `Dummy`, and a word for a
    name of our own.
    """

    text: str
    tag: str = ""
    declared: tuple[tuple[str, bool], ...] = ()
    arity: int | None = field(default=None, order=str)
    is_indexed: bool = False  # data that is written c[i], and not c(i)

    @property
    def key(self) -> Key:
        return self.text, self.tag

    @property
    def is_data(self) -> bool:
        return self.arity is not None

    @property
    def is_ours(self) -> bool:
        return bool(self.tag) and not self.tag.isdigit()


@frozen
class Lookup:
    """The callable that `subs` was given for the data of this name."""

    name: Name
    rule: Callable[..., int] = field(hash=False, repr=False)

    def __call__(self, *point: int) -> int:
        return self.rule(*point)


Operand: TypeAlias = "Expr | int | Fraction"


@frozen(repr=False, order=False)
class Expr:
    """An operation on `args`. `detail` is the value of a constant, the `name` of a
    symbol, of data or of a bound index, a `lookup`, or a function of sympy's."""

    # This is the same on every run, so that operands sort by it. It comes first, since
    # it settles nearly every comparison.
    digest: int = field(init=False)
    op: Op
    args: tuple["Expr", ...] = ()
    detail: Hashable = None
    names: frozenset[Name] = field(init=False, eq=False)  # that are free in it
    ops: frozenset[Op] = field(init=False, eq=False)  # that occur in it
    height: int = field(init=False, eq=False)

    def __attrs_post_init__(self) -> None:
        each = [part.names for part in self.args]
        if self.op in BINDERS:
            each[-1] = frozenset(x for x in each[-1] if x.key != self.name.key)
        elif self.op in (Op.SYMBOL, Op.DATA):
            each.append(frozenset([self.name]))
        height = 1 + max((part.height for part in self.args), default=0)
        check_limit("expression", height, "levels of nesting in an expression")
        text = f"{self.op}{_text(self.detail)}{[part.digest for part in self.args]}"
        ops = frozenset([self.op]).union(*(part.ops for part in self.args))
        object.__setattr__(self, "digest", crc32(text.encode(errors="replace")))
        object.__setattr__(self, "names", frozenset().union(*each))
        object.__setattr__(self, "ops", ops)
        object.__setattr__(self, "height", height)

    @property
    def constant(self) -> Fraction | bool:
        return cast(Fraction | bool, self.detail)

    @property
    def name(self) -> Name:
        return cast(Name, self.detail)

    @property
    def lookup(self) -> Lookup:
        return cast(Lookup, self.detail)

    @property
    def cases(self) -> list[tuple["Expr", "Expr"]]:
        return list(zip(self.args[::2], self.args[1::2], strict=True))

    def parts(self, op: Op) -> tuple["Expr", ...]:
        """The terms of a sum, say; or just itself, if it is no sum."""
        return self.args if self.op is op else (self,)

    def __add__(self, other: Operand) -> "Expr":
        return apply(Op.SUM, self, other)

    def __mul__(self, other: Operand) -> "Expr":
        return apply(Op.PRODUCT, self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expr":
        return self * -1

    def __sub__(self, other: Operand) -> "Expr":
        return self + -other

    def __truediv__(self, other: Operand) -> "Expr":
        return self * apply(Op.POWER, other, -1)

    def __mod__(self, other: Operand) -> "Expr":
        return apply(Op.MOD, self, other)

    def __abs__(self) -> "Expr":
        return apply(Op.ABS, self)

    def __lt__(self, other: Operand) -> "Expr":
        return apply(Op.LT, self, other)

    def __le__(self, other: Operand) -> "Expr":
        return apply(Op.LE, self, other)

    def __gt__(self, other: Operand) -> "Expr":
        return apply(Op.GT, self, other)

    def __ge__(self, other: Operand) -> "Expr":
        return apply(Op.GE, self, other)

    def __and__(self, other: "Expr") -> "Expr":
        return apply(Op.AND, self, other)

    def __or__(self, other: "Expr") -> "Expr":
        return apply(Op.OR, self, other)

    def __invert__(self) -> "Expr":
        return apply(Op.NOT, self)

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value; compare it with TRUE")

    def __hash__(self) -> int:
        return self.digest

    def __reduce__(self) -> tuple[object, ...]:
        return Expr, (self.op, self.args, self.detail)

    def __repr__(self) -> str:
        from bicliques.symbolic.writing import text_of

        return text_of(self)


def _text(detail: Hashable) -> str:
    if isinstance(detail, Fraction):  # Python refuses to write a vast number in full
        return str(hash(detail))
    return detail.text + detail.tag if isinstance(detail, Name) else repr(detail)


@lru_cache(maxsize=2**10)
def constant(value: int | Fraction) -> Expr:
    return Expr(Op.CONSTANT, (), Fraction(value))


def symbol(name: Name) -> Expr:
    return Expr(Op.SYMBOL, (), name)


TRUE, FALSE = Expr(Op.CONSTANT, (), True), Expr(Op.CONSTANT, (), False)
ZERO, ONE, UNDEFINED = constant(0), constant(1), Expr(Op.CASES)

_OPPOSITES = {Op.EQ: Op.NE, Op.LT: Op.GE, Op.GT: Op.LE}
_OPPOSITES |= {other: one for one, other in _OPPOSITES.items()}
_NEVER_WORKED_OUT = frozenset([Op.DATA, Op.LOOKUP, Op.FOREIGN, *BINDERS])
_ALWAYS_FINITE = frozenset(
    [Op.CONSTANT, Op.SYMBOL, Op.SUM, Op.PRODUCT, Op.FLOOR, Op.CEILING, Op.MIN, Op.MAX]
)


def apply(op: Op, *given: Operand, detail: Hashable = None) -> Expr:
    checkpoint()
    args = tuple(x if isinstance(x, Expr) else constant(x) for x in given)
    return _applied(op, args, detail)


@lru_cache(maxsize=2**14)
def _applied(op: Op, args: tuple[Expr, ...], detail: Hashable) -> Expr:
    match op:
        case Op.SUM:
            made = _sum(args)
        case Op.PRODUCT:
            made = _product(args)
        case Op.AND | Op.OR:
            made = _joined(op, args)
        case Op.MIN | Op.MAX | Op.XOR:
            made = _sorted(op, args, UNDEFINED)
        case Op.POWER if args[1] == ONE:
            made = args[0]
        case Op.PROVIDED if args[1] == TRUE:
            made = args[0]
        case Op.NOT if args[0].op is Op.NOT:
            made = args[0].args[0]
        case Op.NOT if args[0].op in _OPPOSITES:
            made = Expr(_OPPOSITES[args[0].op], args[0].args)
        case _:
            made = Expr(op, args, detail)
    if made.names or not made.args or made.ops & _NEVER_WORKED_OUT:
        return made
    # What is undefined or infinite stays as it is, so that an error can name it.
    value = value_of(made, {})
    return Expr(Op.CONSTANT, (), value) if isinstance(value, Fraction | bool) else made


def _sorted(op: Op, args: Iterable[Expr], if_none: Expr) -> Expr:
    ordered = sorted(args, key=lambda x: (x.op is not Op.CONSTANT, x.digest))
    if len(ordered) > 1:
        return Expr(op, tuple(ordered))
    return ordered[0] if ordered else if_none


def _spliced(op: Op, args: Iterable[Expr]) -> Iterator[Expr]:
    return (part for x in args for part in x.parts(op))


def _joined(op: Op, args: Iterable[Expr]) -> Expr:
    decisive, idle = (FALSE, TRUE) if op is Op.AND else (TRUE, FALSE)
    parts = dict.fromkeys(part for part in _spliced(op, args) if part != idle)
    return decisive if decisive in parts else _sorted(op, parts, idle)


class Multiple(NamedTuple):
    coefficient: Fraction
    rest: Expr

    @staticmethod
    def of(term: Expr) -> "Multiple":
        first, *others = term.parts(Op.PRODUCT)
        if first.op is not Op.CONSTANT:
            return Multiple(Fraction(1), term)
        return Multiple(Fraction(first.constant), _sorted(Op.PRODUCT, others, ONE))


def _sum(args: Iterable[Expr]) -> Expr:
    """x - x is 0 only if x is sure to be finite. If not, the two signs stay apart."""
    collected: defaultdict[tuple[Expr, bool], Fraction] = defaultdict(Fraction)
    for coefficient, rest in map(Multiple.of, _spliced(Op.SUM, args)):
        if rest.ops <= _ALWAYS_FINITE:
            collected[rest, True] += coefficient
        elif coefficient == 0:  # it is undefined where `rest` is infinite
            collected[Expr(Op.PRODUCT, (ZERO, rest)), True] = Fraction(1)
        else:
            collected[rest, coefficient > 0] += coefficient
    terms = (
        rest if total == 1 else _product((constant(total), rest))
        for (rest, _), total in collected.items()
        if total != 0
    )
    return _sorted(Op.SUM, terms, ZERO)


def _product(args: Iterable[Expr]) -> Expr:
    """x / x is not 1 where x is 0, so powers of the two signs stay apart."""
    coefficient = Fraction(1)
    powers: defaultdict[tuple[Expr, bool], int] = defaultdict(int)
    for factor in _spliced(Op.PRODUCT, args):
        if factor.op is Op.CONSTANT:
            coefficient *= factor.constant
        elif factor.op is Op.POWER and (exponent := _integer(factor.args[1])):
            powers[factor.args[0], exponent > 0] += exponent
        else:
            powers[factor, True] += 1
    factors = [
        base if exponent == 1 else Expr(Op.POWER, (base, constant(exponent)))
        for (base, _), exponent in powers.items()
    ]
    if coefficient == 1:
        return _sorted(Op.PRODUCT, factors, ONE)
    if coefficient == 0 and all(x.ops <= _ALWAYS_FINITE for x in factors):
        return ZERO
    if len(factors) == 1 and factors[0].op is Op.SUM and coefficient != 0:
        return _sum(_product((constant(coefficient), x)) for x in factors[0].args)
    return _sorted(Op.PRODUCT, [constant(coefficient), *factors], ONE)


def _integer(x: Expr) -> int | None:
    return int(x.constant) if x.op is Op.CONSTANT and x.constant % 1 == 0 else None


def floor(x: Expr) -> Expr:
    return apply(Op.FLOOR, x)


def ceiling(x: Expr) -> Expr:
    return apply(Op.CEILING, x)


def equal(x: Operand, y: Operand) -> Expr:
    return apply(Op.EQ, x, y)


def is_whole(x: Expr) -> Expr:
    return equal(x % 1, 0)


def is_size(x: Expr) -> Expr:
    return is_whole(x) & (x >= 1)


def is_condition(x: Expr) -> bool:
    """As opposed to a number."""
    if x.op is Op.CASES:
        return bool(x.args) and is_condition(x.args[1])
    logic = (Op.AND, Op.OR, Op.NOT, Op.XOR, Op.EXISTS, *COMPARISONS)
    return x.op in logic or isinstance(x.detail, bool)


def is_defined(condition: Expr) -> Expr:
    return condition | ~condition


def all_of(conditions: Iterable[Expr]) -> Expr:
    return apply(Op.AND, *conditions)


def any_of(conditions: Iterable[Expr]) -> Expr:
    return apply(Op.OR, *conditions)


def implies(premise: Expr, conclusion: Expr) -> Expr:
    return ~premise | conclusion


class Range(NamedTuple):
    """An index, which takes the whole numbers from `first` to `last`."""

    index: Name  # type: ignore[assignment]
    first: Expr
    last: Expr

    def contains(self, x: Expr) -> Expr:
        return (x >= self.first) & (x <= self.last)


def exists(ranges: Iterable[Range], body: Expr) -> Expr:
    """A later range may depend on an earlier index."""
    for index, first, last in reversed(list(ranges)):
        body = apply(Op.EXISTS, first, last, body, detail=index)
    return body


def for_all(ranges: Iterable[Range], body: Expr) -> Expr:
    return ~exists(ranges, ~body)


@frozen(repr=False)
class Formula:
    """Data that is given by an expression in some `parameters`."""

    parameters: tuple[Name, ...]
    body: Expr

    @property
    def names(self) -> frozenset[Name]:
        return self.body.names - set(self.parameters)

    def __call__(self, *given: Expr) -> Expr:
        keys = (name.key for name in self.parameters)
        return substituted(self.body, dict(zip(keys, given, strict=True)))

    @staticmethod
    def of(arity: int, function: Callable[..., Expr]) -> "Formula":
        """The function is called once, on symbols of our own."""
        names = (Name("xyz"[i % 3], f"parameter {i}") for i in range(arity))
        parameters = tuple(names)
        return Formula(parameters, function(*map(symbol, parameters)))

    @property
    def plain_data(self) -> Name | None:
        """The name D, if this is just D at its parameters."""
        is_call = self.body.args == tuple(map(symbol, self.parameters))
        return self.body.name if self.body.op is Op.DATA and is_call else None

    def __repr__(self) -> str:
        if (name := self.plain_data) is not None:
            return name.text
        return f"Lambda(({', '.join(x.text for x in self.parameters)}), {self.body})"


Given: TypeAlias = Expr | Formula | Lookup
Values: TypeAlias = Mapping[Key, Given]


def names_in(values: Iterable[Given]) -> frozenset[Name]:
    return frozenset().union(*(x.names for x in values if not isinstance(x, Lookup)))


def substituted(whole: Expr, values: Values) -> Expr:
    """With these values, all at once, for its free names."""
    done: dict[int, Expr] = {}

    def of(x: Expr) -> Expr:
        if not any(name.key in values for name in x.names):
            return x
        if id(x) not in done:
            done[id(x)] = changed(x)
        return done[id(x)]

    def changed(x: Expr) -> Expr:
        if x.op in BINDERS:
            first, last, body = x.args
            index, inner = _apart(x.name, body, values)
            body = substituted(body, inner)
            return apply(x.op, of(first), of(last), body, detail=index)
        given = values.get(x.name.key) if x.op in (Op.SYMBOL, Op.DATA) else None
        match given:
            case Expr():
                return given
            case Formula():
                return given(*map(of, x.args))
            case Lookup():
                return apply(Op.LOOKUP, *map(of, x.args), detail=given)
        return apply(x.op, *map(of, x.args), detail=x.detail)

    return of(whole)


def _apart(index: Name, body: Expr, values: Values) -> tuple[Name, Values]:
    """A name for a bound index that no value has, and the values for the body."""
    free = {name.key for name in body.names} - {index.key}
    inner = {key: value for key, value in values.items() if key in free}
    taken = free | {name.key for name in names_in(inner.values())}
    new = index
    while new.key in taken:
        new = evolve(new, tag=f"{new.tag}'")
    return new, inner if new is index else {**inner, index.key: symbol(new)}
