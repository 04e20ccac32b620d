"""The optima of the models in `wide` and `sums`, by brute force in exact arithmetic.

A cost is a list of segments, each a pair of (amount, cost) points in ascending order.
"""

from fractions import Fraction
from itertools import accumulate, pairwise, product
from math import inf
from operator import sub


def joining(points):
    """The segments between these points. A jump has only its two ends."""
    exact = [(Fraction(x), Fraction(y)) for x, y in points]
    each = [(a, b) for a, b in pairwise(exact) if a[0] < b[0]]
    return each + [(end, end) for end in exact]


def cost_at(segments, x):
    costs = (
        fa + (fb - fa) * (x - a) / (b - a or 1)
        for (a, fa), (b, fb) in segments
        if a <= x <= b
    )
    return min(costs, default=inf)


def splits(costs, total):
    """Amounts that sum to the total, all but one at the end of a segment, and what they
    cost. The vertices of the problem are among them."""
    ends = [
        {(x, cost_at(cost, x)) for segment in cost for x, _ in segment}
        for cost in costs
    ]
    for free, cost in enumerate(costs):
        for others in product(*ends[:free], *ends[free + 1 :]):
            amounts = [x for x, _ in others]
            amounts.insert(free, rest := Fraction(total) - sum(amounts))
            yield amounts, cost_at(cost, rest) + sum(y for _, y in others)


def least_sum(costs, total):
    return min(spent for _, spent in splits(costs, total))


def least_with_stock(costs, demands, holding):
    """Each period has a cost and a demand, and the stock ends at 0. A vertex is a split
    of the demand in each run of periods that begins and ends with no stock."""
    best = [0]  # of the first so many periods
    for stop in range(1, len(costs) + 1):
        best.append(inf)
        for start in range(stop):
            needs = demands[start:stop]
            for amounts, spent in splits(costs[start:stop], sum(needs)):
                stocks = list(accumulate(map(sub, amounts, needs)))
                if min(stocks) >= 0:
                    whole = best[start] + spent + holding * sum(stocks)
                    best[stop] = min(best[stop], whole)
    return best[-1]


def least_lots(demands, setups, holding):
    """After a set-up, the stock is the least that lasts until the next. The first
    demand is positive; a later one may be negative, if an amount may be too."""
    best = [0]
    for stop in range(1, len(demands) + 1):
        best.append(inf)
        for start in range(stop):
            used = list(accumulate(demands[start:stop]))
            held = holding * sum(max(used) - x for x in used)
            best[stop] = min(best[stop], best[start] + setups[start] + held)
    return best[-1]
