"""The paper's own figures. It ran CryptoMiniSat 2.5.1 on a Core 2 Duo."""

from benchmarks.paper.bibd import Design

KAKURO_CELLS = 7300, 6870, 6563, 657, 6787
KAKURO_BITS = 58400, 27504, 25714, 781, 26639
"""Table 1, totalled: at first, under the three portionings, and under the rules."""

QUASIGROUPS = (6873, 1386, 0.96), (34053, 907, 29.41)
"""Table 3, the mean clauses, variables and total seconds of the twelve instances that reach
the SAT solver: dual, and order only."""

DNA_SECONDS = {("t", 14): None, ("m", 8): None, ("t", 15): 0.15, ("m", 9): 4.47}
DNA_CLAUSES = 15_844
"""For 14 t-parts. This is from the original's 2017 release, not from the paper."""

# fmt: off
VMTL_SECONDS = {
    8: dict(zip(range(143, 133, -1), (
        1.26, 10.14, 7.64, 14.68, 25.60, 12.99, 22.91, 14.46, 298.54, 331.80), strict=True)),
    10: dict(zip(range(277, 257, -1), (
        5.31, 7.11, 13.57, 4.93, 45.94, 22.74, 7.35, 6.03, 5.20, 94.44, 88.51, 229.80, 1335.31,
        486.09, 236.68, 1843.70, 2771.60, 4873.99, None, None), strict=True)),
}
# fmt: on
VMTL_CLAUSES = {8: 248_000, 10: 1_229_000}
"""Table 4: the SAT solver's seconds by magic constant, and the mean size."""

BIBD = {
    Design(7, 420, 180, 3, 60): (698_579, 3.38),
    Design(7, 560, 240, 3, 80): (1_211_941, 17.33),
    Design(12, 132, 33, 3, 6): (180_238, 1.68),
    Design(15, 45, 24, 8, 12): (116_016, 8.97),
    Design(15, 70, 14, 3, 2): (81_563, 0.95),
    Design(16, 80, 15, 3, 2): (109_442, 1.37),
    Design(19, 19, 9, 9, 4): (39_931, 0.32),
    Design(19, 57, 9, 3, 1): (113_053, 0.51),
    Design(21, 21, 5, 5, 1): (0, 0.02),
    Design(25, 25, 9, 9, 3): (92_059, 1.97),
    Design(25, 30, 6, 5, 1): (24_594, 0.16),
}
"""Table 5: clauses, and seconds for compiling and solving."""
