"""The command line. This module imports next to nothing, so that `main` is there to meet an early Ctrl-C.

In: arguments and files. Out: files, text, and an exit status: 0 for success, or one of those in `console`.
"""

import os
import sys

_INTERRUPTED = 130
_RETRY_S = 0.05


class _Interrupt(KeyboardInterrupt):
    """A plain KeyboardInterrupt that passes through `exec`, as in a dataclass, loses our exit status."""


def main() -> None:
    interrupts: list[int] = []
    try:
        _run(interrupts)
    except BaseException as error:
        # A library that is interrupted while it loads or compiles may raise an error of its own instead.
        if isinstance(error, KeyboardInterrupt) or (interrupts and not isinstance(error, SystemExit)):
            sys.exit(_INTERRUPTED)
        raise


def _run(interrupts: list[int]) -> None:
    """Run the command, and note in `interrupts` each signal to stop."""
    import signal
    import threading

    def leave(number: int, frame: object) -> None:
        os._exit(_INTERRUPTED)

    def interrupt(number: int, frame: object) -> None:
        interrupts.append(number)
        raise _Interrupt

    def on_unraisable(lost: "sys.UnraisableHookArgs") -> None:
        """Python prints and then forgets an interrupt that meets a destructor or a callback from C."""
        if lost.exc_type is _Interrupt:
            retry = threading.Timer(_RETRY_S, signal.raise_signal, [interrupts[-1]])
            retry.daemon = True
            retry.start()
        else:
            report_unraisable(lost)

    numbers = []
    if threading.current_thread() is threading.main_thread():
        numbers = [
            each for each in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(each) != signal.SIG_IGN
        ]
    before = {number: signal.signal(number, leave) for number in numbers}  # There is nothing to tidy up yet.
    report_unraisable = sys.unraisablehook
    try:
        from epiroute.cli.commands import run

        sys.unraisablehook = on_unraisable
        for number in numbers:
            signal.signal(number, interrupt)
        run()
    finally:
        sys.unraisablehook = report_unraisable
        for number, handler in before.items():
            signal.signal(number, handler)


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(f"module 'epiroute.cli' has no attribute {name!r}")
    from epiroute.cli.commands import app

    return app
