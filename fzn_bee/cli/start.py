"""The entry point of the `fzn-bee` command."""

import gc


def main() -> int:
    """Run the command. Its imports make no garbage, so the collector waits for the search."""
    gc.disable()
    from fzn_bee.cli import main as command

    return command.main()
