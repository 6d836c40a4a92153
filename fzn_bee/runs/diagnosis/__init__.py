"""Work that accounts for an answer: conflicts and proofs."""
