"""The names that the commands and the functions both accept. Default methods come first."""

EFFORTS = ("fast", "normal", "high")
ENSEMBLES = ("er", "rr", "brr")
FAS_METHODS = ("auto", "nbpr", "nbpd", "anneal", "greedy", "exact")
SEGMENT_METHODS = ("auto", "bpr", "bpd")
