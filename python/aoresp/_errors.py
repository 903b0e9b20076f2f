"""The package's exceptions. Those that come from the C library carry its sentence."""


class Error(Exception):
    """The base of all of them."""


class InputError(Error, ValueError):
    """A bad array or option."""


class DeviceError(Error, RuntimeError):
    """No OpenCL device, kernels that do not build, or a failing driver."""


class ForkError(Error, RuntimeError):
    """OpenCL was started before this process was forked, and the library has no inline device."""


class NoModelError(Error):
    """The model of a result that has none was asked for."""
