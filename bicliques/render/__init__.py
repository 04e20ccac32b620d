"""LaTeX and pictures. Neither sympy nor Matplotlib is loaded until one is asked for."""
