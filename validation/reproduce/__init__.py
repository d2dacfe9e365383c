"""The papers' simulations, run again. The command is ``python -m validation.reproduce``."""
