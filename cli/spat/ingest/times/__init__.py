"""Reads times as logs write them, and converts them to each intersection's local clock."""
