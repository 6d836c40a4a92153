"""BumbleBEE, the file format of the original BEE: its grammar, its reader and its map."""
