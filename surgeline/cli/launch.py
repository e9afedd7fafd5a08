"""The command's outermost layer: whatever goes wrong beyond a job is one line too, and never exit status 1."""

import _thread
import io
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Any

from surgeline.cli.status import BROKEN, FAILED, HOLDS, exit_status, explain

_STOPS = (signal.SIGINT, signal.SIGTERM)  # a cancelled job tidies up as after Ctrl-C
_AGAIN = 0.05  # s


def _interrupt(*_: object) -> None:
    if not exit_status.is_ending:
        exit_status.was_interrupted = True
        raise KeyboardInterrupt


def _unraisable(event: Any) -> None:
    """Python drops an interrupt that lands in a finaliser or in a callback from C, so it is raised again."""
    if isinstance(event.exc_value, KeyboardInterrupt):
        timer = threading.Timer(_AGAIN, _thread.interrupt_main)
        timer.daemon = True
        timer.start()
    elif not exit_status.was_interrupted:  # which leaves half-made objects behind
        sys.__unraisablehook__(event)


def _command() -> Any:
    from surgeline.cli.process import prepare

    prepare(sys.argv[1:])
    from surgeline.cli.app import app

    try:
        app(prog_name="surgeline")
    except SystemExit as end:
        # Typer exits 1 for an interrupt and for a closed pipe.
        if end.code == BROKEN and not exit_status.is_ending:
            raise end.__context__ or KeyboardInterrupt() from None
        return end.code


def main() -> None:
    try:
        for stop in _STOPS:
            signal.signal(stop, _interrupt)
        sys.unraisablehook = _unraisable
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # a name that the console cannot show must not end the run
        status = _command()
        exit_status.is_ending = True
    except (Exception, KeyboardInterrupt) as error:
        exit_status.is_ending = True
        status, message = explain(error)
        exit_status.tell(message, "--debug" in sys.argv)
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    try:
        sys.stdout.flush()
    except (OSError, AttributeError):  # Python would try again as it ends, and change the status
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        status = FAILED if status in (HOLDS, BROKEN) else status
    raise SystemExit(status)
