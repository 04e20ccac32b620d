"""Junction trees: a tree on the alternatives, in which those that hold any one node
are connected. The test is Tarjan and Yannakakis's maximum cardinality search."""

from bicliques.core.deadline import checkpoint


def junction_parents(
    sets: list[list[int]], owners: list[list[int]]
) -> list[int] | None:
    """Each set's parent in such a tree, with -1 for the first; or else None.

    Always take next the set with the most nodes seen so far. Those must all lie in one
    earlier set, and then they lie in the one that brought the latest of them.
    """
    order: list[int] = []
    brought = [-1] * len(owners)  # when each node was first seen
    seen = [0] * len(sets)  # how many of each set's nodes; or -1, once it is taken
    parents = [-1] * len(sets)
    waiting: list[list[int]] = [list(reversed(range(len(sets))))]  # by nodes seen
    members: dict[int, frozenset[int]] = {}
    while waiting:
        if not waiting[-1]:
            waiting.pop()
            continue
        s = waiting[-1].pop()
        if seen[s] != len(waiting) - 1:  # it has since moved up, or been taken
            continue
        checkpoint()
        if old := [v for v in sets[s] if brought[v] >= 0]:
            parent = parents[s] = order[max(map(brought.__getitem__, old))]
            if parent not in members:
                members[parent] = frozenset(sets[parent])
            if not members[parent].issuperset(old):
                return None
        elif order:
            parents[s] = 0
        seen[s] = -1
        for v in sets[s]:
            if brought[v] < 0:
                brought[v] = len(order)
                for other in owners[v]:
                    if (count := seen[other] + 1) > 0:
                        seen[other] = count
                        while len(waiting) <= count:
                            waiting.append([])
                        waiting[count].append(other)
        order.append(s)
    return parents
