"""BumbleBEE, the file format of the original BEE: its grammar and its reader."""
