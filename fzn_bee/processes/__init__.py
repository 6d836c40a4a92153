"""Jobs in processes that can be killed at any moment. They know nothing of solving."""
