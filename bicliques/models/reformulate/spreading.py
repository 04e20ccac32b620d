"""Passing a new bound on through the rows, to the columns that had none.

A row bounds a column once every other term has a least value. So each row counts its
terms that have none, and is read only when that count falls to 1 or to 0. All the work
together is then in step with the size of the model.
"""

from math import inf, isinf

import numpy as np

from bicliques.models.reformulate.implied_bounds import ROUNDING, ImpliedBounds, at_most


class Spreading:
    """It fills in the infinite ends of `bounds.implied`."""

    def __init__(self, bounds: ImpliedBounds):
        self.lower, self.upper = bounds.implied
        self.rows, self.limits = at_most(bounds.matrix)
        self.by_column = self.rows.transpose(len(self.lower))
        j, is_rising = self.rows.columns, self.rows.values > 0
        is_endless = np.isinf(np.where(is_rising, self.lower[j], self.upper[j]))
        self.endless = np.bincount(self.rows.rows[is_endless], minlength=len(self.rows))

    def learn(self, column: int, least: float, most: float) -> list[int]:
        """Take in these bounds. The result lists the columns that gain one."""
        news, gained = [(column, -1, least), (column, 1, most)], []
        while news:
            j, way, end = news.pop()
            own = self.upper if way > 0 else self.lower
            if not isinf(own[j]) or isinf(end):
                continue
            own[j] = end
            gained.append(j)
            for i, c in self.by_column.terms(j):
                if c * way < 0:  # then this end gives the term its least value
                    self.endless[i] -= 1
                    news += self._implied_by(i) if self.endless[i] <= 1 else []
        return gained

    def _implied_by(self, i: int) -> list[tuple[int, int, float]]:
        """Columns, each with the way in which the row bounds it, and that bound."""
        terms, limit = self.rows.terms(i), self.limits[i]
        least = [c * (self.lower if c > 0 else self.upper)[j] for j, c in terms]
        finite = [x for x in least if x > -inf]
        room = limit - sum(finite) + ROUNDING * (sum(map(abs, finite)) + abs(limit))
        return [
            (j, 1 if c > 0 else -1, (room if own == -inf else room + own) / c)
            for (j, c), own in zip(terms, least, strict=True)
            if own == -inf or len(finite) == len(terms)
        ]
