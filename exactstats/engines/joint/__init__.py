"""The joint law of several sums of whole-number scores."""
