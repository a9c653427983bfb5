"""The `unknot` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command with this process's arguments, and gives its exit code."""
    # The command handles Ctrl-C itself, and Python's handler would only raise once it had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["unknot", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
