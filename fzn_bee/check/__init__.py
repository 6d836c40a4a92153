"""Plain evaluators of the model's constraints, which share no code with the encoders."""
