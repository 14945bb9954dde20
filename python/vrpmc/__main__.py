"""The `vrpmc` command."""

import os
import signal
import sys
from typing import NoReturn

from vrpmc import _native

# Without -P, a folder called vrpmc in the working directory would be imported in place of this package.
PROGRAM = [sys.executable, "-P", "-m", "vrpmc"]


def main() -> NoReturn:
    # Python's handler would wait for the command to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A thread may still be reading, and must not hold up the exit.
    os._exit(_native.run_command_line(PROGRAM, sys.argv[1:]))


if __name__ == "__main__":
    main()
