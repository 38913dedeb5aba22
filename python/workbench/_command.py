"""The `workbench` command of the wheel."""

import os
import signal
import sys

from . import _core


def main() -> int:
    # This process is the program, so it takes Ctrl-C as the program does. An ignored signal stays ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(sys.argv, os.path.abspath(sys.argv[0]))
