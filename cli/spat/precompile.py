"""`python -m spat.precompile` does nothing. It stays because install scripts call it."""
