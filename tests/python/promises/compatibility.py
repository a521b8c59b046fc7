"""Compares two descriptions from `surface`. The later one may only add."""


def breaks(old, new, where=""):
    """A line for each thing that would stop a program written against `old`."""
    found = []
    for name, was in old.items():
        if name == "is_required" and was:
            continue
        if name not in new:
            found.append(f"{where}/{name} is gone")
        elif isinstance(was, dict):
            found += breaks(was, new[name], f"{where}/{name}")
        elif new[name] != was:
            found.append(f"{where}/{name} was {was!r} and is {new[name]!r}")
    if "parameters" in old:
        found += [
            f"{where}/parameters/{name} is new and required"
            for name, facts in new.get("parameters", {}).items()
            if name not in old["parameters"] and facts.get("is_required")
        ]
    return found
