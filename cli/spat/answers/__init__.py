"""Look-ups in the built tables: the paper's, the contexts', the schedule and the status."""
