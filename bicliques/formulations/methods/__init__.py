"""A module for each method, which states its rows and gives its `METHOD`."""

from bicliques.formulations.method import Method
from bicliques.formulations.methods import (
    biclique,
    bisected_choice,
    cardinality,
    convex_combination,
    disaggregated,
    disaggregated_log,
    incremental,
    multiple_choice,
    multiway,
    zigzag,
)

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        biclique.METHOD,
        multiway.METHOD,
        disaggregated.METHOD,
        disaggregated_log.METHOD,
        convex_combination.METHOD,
        multiple_choice.METHOD,
        incremental.METHOD,
        zigzag.METHOD,
        cardinality.METHOD,
        bisected_choice.METHOD,
    )
}
