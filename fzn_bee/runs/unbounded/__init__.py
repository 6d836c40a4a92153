"""Makes a status hold beyond the ranges that the compiler gives to unbounded integers."""
