"""Carries exceptions, Ctrl-C among them, out of a running estimate."""

import signal
import threading
from collections.abc import Callable
from types import FrameType

from . import _native


class Progress:
    """A context manager that cancels the estimate with these options once an exception is pending.

    Python would raise KeyboardInterrupt on entering the callback, where ctypes drops it. So for
    the length of the call the handler of SIGINT is wrapped, and what it raises is kept.
    """

    def __init__(self, report: Callable[[float], object] | None, options: _native.Options) -> None:
        self._report = report
        self._pending: BaseException | None = None
        self._handler: Callable[[int, FrameType | None], object] | None = None
        options.progress = _native.Progress(self._on_progress)

    def _guard(self, function: Callable[..., object] | None, *arguments: object) -> None:
        try:
            if function:
                function(*arguments)
        except BaseException as error:
            self._pending = error

    def _on_progress(self, _user: int | None, fraction: float) -> bool:
        self._guard(self._report, fraction)
        return self._pending is not None

    def __enter__(self) -> "Progress":
        handler = signal.getsignal(signal.SIGINT)
        if callable(handler) and threading.current_thread() is threading.main_thread():
            self._handler = handler
            signal.signal(signal.SIGINT, lambda *arguments: self._guard(handler, *arguments))
        return self

    def __exit__(self, *_: object) -> None:
        if self._handler:
            signal.signal(signal.SIGINT, self._handler)
        if self._pending:
            raise self._pending
