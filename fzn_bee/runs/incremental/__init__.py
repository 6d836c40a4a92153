"""Many related questions to one worker, which keeps its formula and what it has learnt."""
