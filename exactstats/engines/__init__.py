"""How tails are computed: one file per algorithm, and the only place for Numba."""
