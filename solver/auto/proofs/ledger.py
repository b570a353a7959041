"""The steps written so far, as the checker will see them: its facts' numbers and its open cases."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from graphiqp.solver.auto.proofs.charts import stated_rows
from graphiqp.solver.auto.regions.region import log2
from graphiqp.solver.problem import IQP
from graphiqp.solver.proof_file import ProofFile
from graphiqp.solver.rationals import Number, denominator, tidy

_BOUND_BITS = 48

Term = tuple[Number, int, int]
"""A positive weight and the numbers of two facts. Fact 0 is the constant 1."""


class Refuted(Exception):
    """The current case is closed."""


class Bound(NamedTuple):
    """The objective less the terms is at least `value`."""

    value: Number
    terms: list[Term]


class Cutoff(NamedTuple):
    """The fact that the objective is below `value`, and so at most `most`."""

    value: Number
    most: Number
    fact: int

    def excludes(self, bound: Number) -> bool:
        return bound > self.most or bound >= self.value


class Ledger:
    """Values are those of a minimisation. Without a file it only counts."""

    def __init__(self, problem: IQP, file: ProofFile | None) -> None:
        self.sign = -1 if problem.maximize else 1
        self.proved: Number | None = None  # the least cutoff
        self.bound: Bound | None = None  # the best for the current case
        self._file, self._facts = file, 1 + sum(1 for _ in stated_rows(problem))
        self._other_cases: list[tuple[int, Bound | None]] = []
        self._constant, self._step = self.sign * problem.constant, _objective_step(problem)

    def note(self, rule: str, *arguments: Any) -> None:
        if self._file:
            self._file.step(rule, *arguments)

    def fact(self, rule: str, *arguments: Any) -> int:
        """Write a step that adds a fact, and return its number."""
        self.note(rule, *arguments)
        self._facts += 1
        return self._facts - 1

    def split(self, form: Sequence[Number]) -> int:
        """Both cases' assumptions have this number."""
        fact = self.fact("split", form)
        self._other_cases.append((self._facts, self.bound))
        return fact

    def refute(self, terms: Sequence[Term]) -> NoReturn:
        self._close(terms)
        raise Refuted

    def cutoff(self, value: Number) -> Cutoff:
        self.proved = value if self.proved is None else min(self.proved, value)
        fact = self.fact("cutoff", self.sign * value)
        return Cutoff(value, self.rounded_up(value) - self._step, fact)

    def raise_bound(self, bound: Bound) -> None:
        if self.bound is None or bound.value > self.bound.value:
            self.bound = bound

    def least_bound(self) -> Number | None:
        """What `give_up` would prove."""
        bounds = [self.bound, *(bound for _, bound in self._other_cases)]
        values = [self._claimed(bound) for bound in bounds if bound]
        if len(values) < len(bounds):
            return None
        return min(values if self.proved is None else [*values, self.proved])

    def give_up(self) -> Number | None:
        """Close each open case at its own bound, and return the least; `None` if one has none."""
        if self.least_bound() is None:
            return None
        for _ in range(len(self._other_cases) + 1):
            assert self.bound
            cutoff = self.cutoff(self._claimed(self.bound))
            self._close([(1, cutoff.fact, 0), *self.bound.terms])
        return self.proved

    def _close(self, terms: Sequence[Term]) -> None:
        self.note("refute", terms)
        if self._other_cases:
            self._facts, self.bound = self._other_cases.pop()

    def _claimed(self, bound: Bound) -> Number:
        """A little room below the exact value keeps it short, and is quicker to check."""
        if self._step or not bound.value:
            return self.rounded_up(bound.value)
        step = Fraction(2) ** (math.floor(log2(bound.value)) - _BOUND_BITS)
        return tidy((bound.value // step - 1) * step)

    def rounded_up(self, value: Number) -> Number:
        """The least value from there on that the objective may take."""
        if not self._step:
            return value
        return tidy(self._constant - (self._constant - value) // self._step * self._step)


def _objective_step(problem: IQP) -> Number:
    """The divisor by which the checker rounds a cutoff; 0 if it does not."""
    coefficients = []
    for i, (row, c) in enumerate(zip(problem.Q, problem.c, strict=True)):
        if not problem.integer[i] and (c or any(row)):
            return 0
        coefficients += [c, row[i], *(2 * entry for entry in row[:i])]
    bottom = denominator(coefficients)
    return tidy(Fraction(math.gcd(*(int(entry * bottom) for entry in coefficients)), bottom))
