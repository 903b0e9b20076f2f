"""Devices and contexts."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from . import _native
from ._errors import DeviceError, ForkError, InputError
from ._native import library, text


class _ThreadState(threading.local):
    def __init__(self) -> None:
        self.contexts: dict[str | int | None, Context] = {}


_thread_state = _ThreadState()


def fail(status: int, handle: ctypes.c_void_p) -> NoReturn:
    message = text(library.aoresp_message(handle))
    if status == _native.ERROR_NO_DEVICE and "was forked" in message:
        raise ForkError(message)
    kinds = {_native.ERROR_ARGUMENT: InputError, _native.ERROR_MEMORY: MemoryError}
    raise kinds.get(status, DeviceError)(message)


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    kind: str
    platform: str
    compute_units: int
    memory: int


def devices() -> list[Device]:
    """The OpenCL devices that this process can use."""
    found: list[Device] = []
    info = _native.DeviceInfo(ctypes.sizeof(_native.DeviceInfo))
    for index in range(256):
        status = library.aoresp_describe_device(index, info)
        if status == _native.ERROR_NO_DEVICE:
            break
        if status == 0:
            name, kind = text(info.name), _native.DEVICE_KINDS[info.kind]
            found.append(
                Device(index, name, kind, text(info.platform), info.compute_units, info.memory)
            )
    return found


class Context:
    """Devices with their compiled kernels and buffers. Threads that share one take turns.

    `estimate` keeps one for each thread and device by itself. Make your own to choose when its
    memory is freed.
    """

    def __init__(self, device: str | int | None = None) -> None:
        self._lock = threading.RLock()
        self._busy = self._closed = False
        self._handle = ctypes.c_void_p()
        request = None if device is None else str(device).encode()
        status = library.aoresp_create(self._handle, request)
        self._finalizer = weakref.finalize(self, library.aoresp_destroy, self._handle)
        self._finalizer.atexit = False  # a daemon thread may still be using it
        if status < 0:
            fail(status, self._handle)
        self.device = text(library.aoresp_device_name(self._handle))

    def close(self) -> None:
        with self._lock:
            self._require_idle()
            self._closed = True
            self._finalizer()

    def __enter__(self) -> Context:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Context belongs to its process: pass device= and each makes its own")

    def _require_idle(self) -> None:
        if self._busy:
            raise InputError("a progress callback must not use the context that calls it")

    def _claim(self) -> ctypes.c_void_p:
        """With the lock held. The caller clears `_busy` when it is done."""
        if self._busy or self._closed:
            self._require_idle()
            raise InputError("the context is closed: make a new one")
        self._busy = True
        return self._handle

    @contextlib.contextmanager
    def _calling(self) -> Iterator[ctypes.c_void_p]:
        """Both of those, for a call whose microseconds do not count."""
        with self._lock:
            handle = self._claim()
            try:
                yield handle
            finally:
                self._busy = False


def context_for(device: Context | str | int | None) -> Context:
    if isinstance(device, Context):
        return device
    contexts = _thread_state.contexts
    if device not in contexts:
        contexts[device] = Context(device)
    return contexts[device]
