"""The search of one worker."""
