"""File formats, one module each. They only split a file into cells of text; SQL parses those."""
