"""What is measured: one small file per family, and no probabilities."""
