"""What a strategy is, and how the strategies share the time."""
