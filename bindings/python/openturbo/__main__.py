"""The `openturbo` command, which is also `python -m openturbo`."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command, and return its exit status."""
    # Python's own handler would keep Ctrl-C waiting until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
