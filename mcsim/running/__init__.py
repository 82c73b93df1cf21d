"""Simulate a plan in chunks, on any number of workers, and store the outcomes."""
