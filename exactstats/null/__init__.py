"""Null distributions, the choice of engine, and critical values."""
