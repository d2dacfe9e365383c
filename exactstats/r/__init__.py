"""R from Python, through rpy2, and exactstats from R, through the package in ``package/``."""
