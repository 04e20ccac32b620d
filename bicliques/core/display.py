"""The notebook display hook: the one import that runs up the layers."""


class Displayed:
    """Shows itself in Jupyter as `bicliques.latex` renders it."""

    __slots__ = ()

    def _repr_latex_(self) -> str:
        from bicliques.render.latex import latex

        return f"$$\n{latex(self)}\n$$"
