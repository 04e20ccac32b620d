"""How a value shows itself in a notebook."""

from bicliques.core import hooks


class Displayed:
    """Jupyter shows it as `bicliques.latex` renders it."""

    __slots__ = ()

    def _repr_latex_(self) -> str:
        return f"$$\n{hooks.latex(self)}\n$$"
