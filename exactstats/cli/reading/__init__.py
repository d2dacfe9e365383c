"""Samples from files as people save them. What is ambiguous is asked about, never guessed."""

from exactstats.cli.reading.files import Reading, Sample, read_samples
from exactstats.cli.reading.sheet import Request

__all__ = ["Reading", "Request", "Sample", "read_samples"]
