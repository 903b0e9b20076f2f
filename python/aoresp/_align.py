"""Many scans in one frame."""

import ctypes
import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._context import Context, context_for, fail
from ._errors import InputError
from ._native import library, text
from ._options import set_limits
from ._progress import Progress
from ._reading import model_at, read_warnings
from ._register import scan_options
from ._result import Doubles, Model, Notice, Result
from ._scan import AnyScan, Surface

LinkState = Literal["unconfirmed", "confirmed", "contradicted"]
_STATES: tuple[LinkState, ...] = ("unconfirmed", "confirmed", "contradicted")
_TRUSTED, _DOUBTFUL = 0, 3


@dataclasses.dataclass(frozen=True, eq=False)
class Link:
    """The registration of one scan on another, and whether a loop of links bears it out."""

    source: int
    target: int
    state: LinkState
    model: Model


@dataclasses.dataclass(frozen=True, eq=False)
class Alignment:
    """True if all scans are in one group. Otherwise `message` says how many there are.

    `groups` has each scan's group, where 0 is the largest. `transforms` is N x 4 x 4, and takes
    each scan into the frame of its group's first scan.
    """

    groups: NDArray[np.int64]
    transforms: Doubles
    links: tuple[Link, ...]
    message: str
    warnings: tuple[Notice, ...]
    skipped: int
    device: str

    def __bool__(self) -> bool:
        return not self.groups.any()


def _given_links(links: Mapping[tuple[int, int], Result]) -> "ctypes.Array[_native.Link]":
    array = (_native.Link * len(links))()
    for native, ((source, target), result) in zip(array, links.items(), strict=True):
        model = result.model if result else result.best_guess
        if model is None or min(source, target) < 0:
            raise InputError(f"the link {source, target} needs two indices and what register gave")
        native.size, native.source, native.target = ctypes.sizeof(native), source, target
        native.state = _TRUSTED if result and not result.warnings else _DOUBTFUL
        for name in "rotation", "translation", "covariance":
            np.ctypeslib.as_array(getattr(native.model, name))[:] = getattr(model, name)
        for name in "stddev", "overlap", "surface_rms":
            setattr(native.model, name, getattr(model, name))
        native.model.scale = model.scale
    return array


def _read_alignment(handle: ctypes.c_void_p, count: int) -> Alignment:
    placements = [library.aoresp_get_placement(handle, index)[0] for index in range(count)]
    links: list[Link] = []
    while pointer := library.aoresp_get_link(handle, len(links)):
        link = pointer[0]
        model = model_at(ctypes.addressof(link.model))
        links.append(Link(link.source, link.target, _STATES[link.state], model))
    return Alignment(
        np.array([placement.group for placement in placements], np.int64),
        np.array([placement.transform for placement in placements]),
        tuple(links),
        text(library.aoresp_message(handle)),
        read_warnings(handle),
        library.aoresp_skipped_count(handle),
        text(library.aoresp_device_name(handle)),
    )


def align(
    scans: Sequence[AnyScan | Callable[[], AnyScan]],
    voxel: float | None = None,
    *,
    axis: ArrayLike | None = None,
    coarse: bool = False,
    links: Mapping[tuple[int, int], Result] | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], object] | None = None,
    device: Context | str | int | None = None,
) -> Alignment:
    """Brings scans in any order into one frame, or into groups where they do not belong together.

    Args:
        scans: each is whatever `register` takes, or a function that returns it. A function is
            called whenever the points are needed, so that they are not all in memory at once.
        links: {(i, j): register(scans[i], scans[j])}, for links that were made elsewhere. No
            others are then made.

    The other arguments are those of `register`.
    """
    if isinstance(scans, str | os.PathLike) or not hasattr(scans, "__len__"):
        raise InputError(f"scans is a {type(scans).__name__}: give a list of scans")
    options = scan_options(voxel, axis, coarse, seed)
    set_limits(options, threads, time_limit)
    held: dict[int, Surface] = {}  # the last one, and those that are prepared
    errors: list[BaseException] = []

    def load(_: int, index: int, address: int) -> bool:
        try:
            scan = scans[index]
            surface = Surface(scan() if callable(scan) else scan, f"scan {index}")
            held[index if surface.native.prepared else -1] = surface
            ctypes.memmove(address, ctypes.byref(surface.native), ctypes.sizeof(surface.native))
        except BaseException as error:
            errors.append(error)
        return bool(errors)

    site = _native.Site(ctypes.sizeof(_native.Site), len(scans), _native.Loader(load))
    if links is not None:
        given = _given_links(links)
        site.links, site.link_count = ctypes.addressof(given), len(given)
    with context_for(device)._calling() as handle:
        with Progress(progress, options):
            status = library.aoresp_align(handle, site, ctypes.addressof(options))
        if errors:
            raise errors[0]
        if status < 0:
            fail(status, handle)
        return _read_alignment(handle, len(scans))
