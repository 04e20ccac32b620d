"""`add_to`: the three steps, with the adapter of the model's library."""

from typing import Any

from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.formulations.choose import Codes, Formulator
from bicliques.models.add import native
from bicliques.models.add.align.entries import align
from bicliques.models.add.arguments import read_arguments
from bicliques.models.add.assemble import assemble
from bicliques.models.added.added import Added, AddedArray
from bicliques.models.added.insertion import Assembly, Entries, Insertion
from bicliques.models.libraries import adapter_for
from bicliques.models.libraries.adapter import Adapter, collector_paused


def add_to(
    model: Any,
    thing: Any,
    *variables: Any,
    method: str = "auto",
    sense: str = "==",
    active: Any = None,
    name: str | None = None,
    cover: Cover | None = None,
    codes: Codes | None = None,
    along: Any = None,
    bounds: Any = None,
) -> Any:
    """Constrain a model's variables to a union of polytopes, or by a disjunction.

    Give a variable or affine expression for each coordinate; or, for a bare
    disjunction, a bounded one for each node. Arrays of them take one `thing` for all,
    or a sequence or mapping with one each. `active` is a binary that makes every
    coordinate 0 when it is off. `along` gives the axes that an unlabelled `thing` or
    `active` runs along. `bounds` is an upper bound or a (lower, upper) tuple for a bare
    disjunction's variables. With `method="native"`, gurobipy and PySCIPOpt get their
    own sets. The other options are those of `formulate`. The result is an `Added`, or
    for arrays an `AddedArray`.

    On any error the model is left as it was.

    >>> import highspy
    >>> from bicliques import piecewise
    >>> model = highspy.Highs()
    >>> model.silent()
    >>> x, y = model.addVariable(ub=15), model.addVariable()
    >>> added = add_to(model, piecewise([0, 10, 20], [0, 20, 30]), x, y)
    >>> _ = model.maximize(y)
    >>> round(model.val(y), 6), added.solution().piece
    (25.0, 1)
    """
    adapter = adapter_for(model)
    formulator = _formulator(adapter, method, cover, codes, sense)
    if name is not None and not expect("name", name, str):
        raise InvalidInput("name must not be empty")
    try:
        with collector_paused():
            arguments = read_arguments(adapter, thing, variables, active, bounds)
            entries = align(arguments, along)
            if not entries.things:
                return AddedArray(None)
            assembly = _assembly(adapter, entries, formulator)
            written = adapter.write(assembly.program, name)
    except BaseException:
        adapter.abandon()
        raise
    insertion = Insertion(adapter, (), entries, assembly, written)
    return Added(insertion, 0) if entries.keys is None else AddedArray(insertion)


def _formulator(
    adapter: Adapter, method: str, cover: Cover | None, codes: Codes | None, sense: str
) -> Formulator:
    if not (isinstance(method, str) and method == "native"):
        return Formulator(method, cover, codes, sense)
    native.check_library(adapter)
    if cover is not None or codes is not None:
        raise InvalidInput("method 'native' has no binaries, so no cover and no codes")
    return native.Native(sense)


def _assembly(adapter: Adapter, entries: Entries, formulator: Formulator) -> Assembly:
    bare = entries.variables[0] and isinstance(entries.things[0], Disjunction)
    if bare and isinstance(formulator, native.Native):
        return native.on_variables(adapter, entries, formulator)
    return native.with_sets(adapter, assemble(adapter, entries, formulator))
