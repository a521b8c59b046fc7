"""From written times to each intersection's local clock."""
