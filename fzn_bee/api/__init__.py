"""What a Python user calls, and the one table that lowers BEE's templates onto the core."""
