"""Carries exceptions, Ctrl-C among them, out of a running estimate."""

import ctypes
from collections.abc import Callable, Generator
from types import GeneratorType

from . import _native

# Python raises KeyboardInterrupt as soon as it runs again. On entering a function, that is outside
# any `try`, and ctypes would drop it. A generator resumes inside its `try`, so the callback is the
# generator's `send`, and no signal handler has to be replaced.
_SEND = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_double)(GeneratorType.send)
_CALLBACK = ctypes.cast(_SEND, _native.Progress)


class Progress:
    """A context manager that cancels the call with these options once an exception is pending."""

    def __init__(
        self, report: Callable[[float], object] | None, options: _native.AnyOptions
    ) -> None:
        self._pending: BaseException | None = None
        self._listener = self._listen(report)
        next(self._listener)
        options.progress, options.progress_user = _CALLBACK, id(self._listener)

    def _listen(self, report: Callable[[float], object] | None) -> Generator[bool, float, None]:
        """Is sent each fraction, and answers whether to cancel."""
        try:
            while True:
                fraction = yield False
                if report:
                    report(fraction)
        except GeneratorExit:
            raise
        except BaseException as error:
            self._pending = error
        while True:
            yield True

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._listener.close()
        if self._pending:
            raise self._pending
