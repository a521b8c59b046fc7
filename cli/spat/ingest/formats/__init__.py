"""File formats, a module each. They only split a file into cells of text."""
