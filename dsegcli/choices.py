"""The names that the commands and the functions both accept. Defaults come first."""

ENSEMBLES = ("er", "rr", "brr")
FAS_METHODS = ("auto", "nbpr", "nbpd", "anneal", "greedy", "exact")
SEGMENT_METHODS = ("auto", "bpr", "bpd")
