"""From a file's record to a highspy model, and back."""

import warnings
from typing import Any

from bicliques.core import highs
from bicliques.core.errors import ScaleWarning
from bicliques.models.files.record import ModelFile, Objective
from bicliques.models.program import scale
from bicliques.models.program.matrix import ends, of_highs
from bicliques.models.program.names import distinct_names


def loaded(found: ModelFile) -> Any:
    """All but its sets, indicators and curves."""
    matrix, (maximise, costs, constant, squares) = found.matrix, found.objective
    for caution in scale.of_coefficients(matrix.rows, matrix.name):
        warnings.warn(caution, ScaleWarning, stacklevel=4)
    columns = highs.Columns(matrix.lower, matrix.upper, matrix.integer, found.semi)
    limits = matrix.least, matrix.most
    model = highs.holding(
        highs.Content(columns, matrix.rows, *limits, costs, constant, maximise)
    )
    highs.set_squares(model, squares)
    highs.name(
        model, enumerate(found.columns), enumerate(distinct_names(found.rows, "R"))
    )
    return model


def record_of(model: Any) -> ModelFile:
    content, (columns, rows) = highs.content(model), highs.names(model)
    lower, upper, _, semi = content.columns
    matrix = of_highs(content, columns)._replace(lower=ends(lower), upper=ends(upper))
    objective = Objective(
        content.maximise, content.costs, content.constant, highs.squares(model)
    )
    return ModelFile(columns, rows, matrix, semi, objective)
