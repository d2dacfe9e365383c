"""The checks here share the seeded Hypothesis profile of the unit tests."""

import tests.conftest  # noqa: F401
