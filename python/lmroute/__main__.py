"""The `lmroute` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler of Ctrl-C would run only after the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["lmroute", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
