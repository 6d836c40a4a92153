"""The commands: flags, signals, standard output, exit codes and solver registration."""
