"""The entry point. A spawned process cannot import from this module, so the work is in `runner`."""

from scripts.benchmarks.runner import main

main()
