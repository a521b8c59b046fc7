"""The commands. Each parses, calls the library and prints.

A command imports its library inside the function, so that `spat lookup` starts without
loading what the other commands need.
"""
