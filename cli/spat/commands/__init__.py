"""The commands. Each parses, calls the library and prints. Only the one asked for is imported."""
