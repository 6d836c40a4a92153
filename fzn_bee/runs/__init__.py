"""A whole run, as the parent process sees it. It yields events and prints nothing."""
