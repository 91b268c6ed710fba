"""The values in Xu and Zhou (2017). Their graphs have N = 100,000 and alpha = 5."""

import numpy as np

# Table 1, for alpha = 1..10.
MINIMA = {
    "brr": (0, 0.0939, 0.1456, 0.1800, 0.2053, 0.2250, 0.2411, 0.2547, 0.2661, 0.2760),
    "rr": (0, 0.0130, 0.0590, 0.0979, 0.1281, 0.1524, 0.1724, 0.1893, 0.2037, 0.2163),
    "er": (0, 0.0266, 0.0687, 0.1039, 0.1326, 0.1563, 0.1755, 0.1918, 0.2058, 0.2180),
}
# The ground states for D = 4 and 64, and where BRR's entropy reaches zero at D = 4.
GROUND = {"brr": (0.1803, 0.2050), "rr": (0.1141, 0.1280), "er": (0.1172, 0.1324)}
BRR_ZERO_BETA, BRR_ENTROPY = 5.746, 0.3501
# Figure 4: rho, c and gamma of the fit in D.
FITS = {"brr": (0.2053, 0.232, 1.61), "rr": (0.1281, 0.137, 1.64), "er": (0.1326, 0.120, 1.48)}
# Table 2: BPD at D = 100, the best of 40 runs, for beta = 6, 8, 10 and so on.
BPD_BETAS = range(6, 25, 2)
BPD = {
    "brr": (0.2302, 0.2293, 0.2292, 0.2292, 0.2292, 0.2294, 0.2296, 0.2298),
    "rr": (0.1435, 0.1404, 0.1388, 0.1379, 0.1374, 0.1371, 0.1370, 0.1369, 0.1369, 0.1368),
    "er": (0.1485, 0.1454, 0.1440, 0.1432, 0.1428, 0.1425, 0.1422, 0.1425, 0.1423, 0.1425),
}
# Table 3: BPR at D = 100, nested BPR at each of these D, and simulated annealing.
NESTED_LAYERS = (4, 8, 16, 100)
LAST_TABLE = {
    "brr": (0.2194, 0.2362, 0.2245, 0.2202, 0.2196, 0.2212),
    "rr": (0.1348, 0.1443, 0.1383, 0.1357, 0.1349, 0.1352),
    "er": (0.1404, 0.1501, 0.1438, 0.1411, 0.1404, 0.1409),
}


def brr_curves(beta):
    """Figure 3's fits for BRR at D = 64, at large beta."""
    return {
        "entropy": BRR_ENTROPY + 0.5633 * np.exp(-0.0423 * beta),
        "rho": 0.2050 + 0.0066 * np.exp(-0.0861 * beta),
    }
