"""The delimiters that have names."""

BLANKS = 0
"""The delimiter that stands for any run of spaces and tabs."""

DELIMITERS = {"tab": 9, "semicolon": 59, "bar": 124, "comma": 44, "space": BLANKS}
"""In the order in which they are preferred: the rarest within labels first."""
