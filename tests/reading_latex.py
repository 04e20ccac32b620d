"""Reads printed mathematics back, as a reader would. It uses nothing of the library."""

import math
import operator
import re
from fractions import Fraction

TOKEN = re.compile(
    r"\\text\{[^}]*\}|\\(?:begin|end)\{cases\}|\\not\\equiv|\\[A-Za-z]+|\\.|\d+|\S"
)
IDLE = (r"\left", r"\right", "\\ ", r"\:", r"\,", r"\quad")
RELATIONS = {
    **{"=": operator.eq, r"\neq": operator.ne, "<": operator.lt, ">": operator.gt},
    **{r"\leq": operator.le, r"\geq": operator.ge},
}
FENCES = {
    **{r"\lfloor": (r"\rfloor", math.floor), r"\lceil": (r"\rceil", math.ceil)},
    **{"|": ("|", abs), r"\lvert": (r"\rvert", abs), "{": ("}", operator.pos)},
}
STARTS = re.compile(r"\d+|[A-Za-z({|]|\\(frac|lfloor|lceil|lvert|max|min)")


class Reader:
    """Each method reads one thing, and gives its value where the letters are `at`."""

    def __init__(self, source, at):
        tokens = (
            re.sub(r"\\text\{ ?(.*?) ?\}", r"\1", x) for x in TOKEN.findall(source)
        )
        self.tokens, self.place, self.at = [x for x in tokens if x not in IDLE], 0, at
        self.is_in_bars = False

    def peek(self):
        return self.tokens[self.place] if self.place < len(self.tokens) else ""

    def takes(self, *wanted):
        found = self.peek() if self.peek() in wanted else None
        self.place += found is not None
        return found

    def needs(self, token):
        if self.takes(token) is None:
            raise SyntaxError(f"wanted {token} at {self.tokens[self.place :]}")

    def whole(self, part):
        found = part()
        self.needs("")
        return found

    def listed(self, part, end):
        found = [part()]
        while self.takes(","):
            found.append(... if self.takes(r"\ldots") else part())
        self.needs(end)
        return found

    def condition(self):
        """The words "and" and "or" may not be mixed without brackets."""
        found, words = [self.clause()], set()
        while word := self.takes(",", "and", "or"):
            found.append(self.clause())
            words.add(word == "or")
        assert len(words) < 2, self.tokens
        return any(found) if True in words else all(found)

    def clause(self):
        start = self.place
        if word := self.takes("true", "false"):
            return word == "true"
        try:
            return self.relation()
        except SyntaxError:
            self.place = start
        self.needs("(")
        found = self.condition()
        self.needs(")")
        return found

    def relation(self):
        if self.takes(r"\{"):
            left = self.listed(self.sum, r"\}")
            self.needs("="), self.needs(r"\{")
            return set(left) == set(self.listed(self.sum, r"\}"))
        left = self.sum()
        if self.takes(r"\in"):
            self.needs(r"\{")
            return left in self.listed(self.sum, r"\}")
        if sign := self.takes(r"\equiv", r"\not\equiv"):
            residues = self.listed(self.sum, r"\pmod")
            if ... in residues:
                residues = range(int(residues[0]), int(residues[-1]) + 1)
            modulus = self.atom()
            return any((left - x) % modulus == 0 for x in residues) == (
                sign == r"\equiv"
            )
        found = []
        while sign := self.takes(*RELATIONS):
            found.append(RELATIONS[sign](left, left := self.sum()))
        if not found:
            raise SyntaxError("wanted a relation")
        return all(found)

    def sum(self):
        found = -self.term() if self.takes("-") else self.term()
        while sign := self.takes("+", "-"):
            found += self.term() * (1 if sign == "+" else -1)
        return found

    def term(self):
        found = self.product()
        if sign := self.takes("/", r"\bmod"):
            other = self.product()
            return found / other if sign == "/" else found % other
        return found

    def product(self):
        found = self.power()
        while self.takes(r"\cdot") or (
            STARTS.fullmatch(self.peek())
            and not (self.is_in_bars and self.peek() == "|")
        ):
            assert not (self.tokens[self.place - 1].isdigit() and self.peek().isdigit())
            found *= self.power()
        return found

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.takes("^") else base

    def atom(self):
        token, was_in_bars = self.peek(), self.is_in_bars
        self.place += 1
        if token.isdigit() or token in self.at:
            return Fraction(self.at.get(token, token))
        self.is_in_bars = token == "|"
        try:
            return self.bracketed(token)
        finally:
            self.is_in_bars = was_in_bars

    def bracketed(self, token):
        if token == r"\frac":
            return self.atom() / self.atom()
        if token in (r"\max", r"\min"):
            self.needs("(")
            return (max if token == r"\max" else min)(self.listed(self.sum, ")"))
        if token in (r"\lfloor", r"\lceil") and self.takes(r"\log"):
            self.needs("_")
            base, x = self.atom(), self.power()
            self.needs(FENCES[token][0])
            if x <= 0:
                raise ZeroDivisionError
            powers = {e: base**e for e in range(-99, 99)}
            if token == r"\lceil":
                return Fraction(min(e for e in powers if powers[e] >= x))
            return Fraction(max(e for e in powers if powers[e] <= x))
        if token not in (*FENCES, "("):
            raise SyntaxError(f"{token} starts no number")
        end, function = FENCES.get(token, (")", operator.pos))
        found = self.sum()
        self.needs(end)
        return Fraction(function(found))
