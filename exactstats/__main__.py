"""``python -m exactstats``."""

import sys

from exactstats.cli import main

if __name__ == "__main__":
    sys.exit(main())
