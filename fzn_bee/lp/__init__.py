"""Integer linear programs: their rows, exact branch and cut, and HiGHS's search for solutions."""
