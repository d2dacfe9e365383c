"""Studies of tests: their power, and audits of other implementations."""
