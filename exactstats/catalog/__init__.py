"""Reading, building, verifying and printing the critical-value tables."""
