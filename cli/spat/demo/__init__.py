"""The demo: the whole product, run on simulated logs."""
