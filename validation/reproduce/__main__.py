"""``python -m validation.reproduce``."""

import sys

from validation.reproduce.command import main

sys.exit(main())
