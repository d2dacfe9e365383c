"""Live comparisons with R and SciPy. ``python -m validation.peers`` writes docs/validation.md."""
