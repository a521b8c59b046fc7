"""Checks the rows, writes them as a load, and takes loads back."""
