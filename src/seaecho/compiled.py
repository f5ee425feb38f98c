"""Compiling kernels, and running them on every core.

Kernels release the interpreter lock and share one pool of plain threads. Unlike Numba's own
threading layers, that is safe under Dask's threads and after a fork. With NUMBA_DISABLE_JIT=1 they
run as plain Python, and can be stepped through.
"""

import functools
import hashlib
import os
import re
import weakref
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
from numba.extending import overload, register_jitable

CORES: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]

_SOURCES = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^ *(?:from|import) (seaecho[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


def kernel(function: Any, **options: Any) -> Any:
    """Compile a function on its first call, and keep it on disk if there is anywhere to write.

    Numba refreshes its cache only when the kernel's own file changes. So the kernel's name, under
    which it is cached, gets a digest of every source that its module depends on.
    """
    jit = functools.partial(numba.njit, nogil=True, error_model="numpy", **options)
    if not (sources := _sources_of(function.__module__)):
        return jit(function)
    function.__qualname__ += "_" + hashlib.sha256(b"".join(sources)).hexdigest()[:12]
    try:
        return jit(function, cache=True)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return jit(function)


def _sources_of(module: str) -> list[bytes]:
    """The text of a module of this package, and of all that it imports, directly or not."""
    found = [module]
    for name in found:
        found += [other for other in _read(name)[1] if other not in found]
    return [text for name in found if (text := _read(name)[0])]


@functools.cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """A module's text, which is empty if it has none, and the names that it imports."""
    path = _SOURCES.joinpath(*module.split("."))
    files = [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]
    text, names = b"".join(file.read_bytes() for file in files), []
    for origin, members in _IMPORT.findall(text):
        names += [origin, *(origin + b"." + name for name in re.findall(rb"\w+", members))]
    return text, [name.decode() for name in dict.fromkeys(names)]


def _if_known(**options: Any) -> dict[str, Any]:
    """Those of these options that this Numba has.

    They are not public, so any release may drop them. Kernels are then slower, and no less right.
    """
    try:
        known = numba.njit(lambda: None).targetdescr.options  # type: ignore[attr-defined]
    except AttributeError:
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


_UNCOUNTED = _if_known(_nrt=False)
_INLINE = {"error_model": "numpy", **_UNCOUNTED, **_if_known(forceinline=True)}
_NO_ENTRY = _if_known(no_cpython_wrapper=True, no_cfunc_wrapper=True)

# For loops that allocate nothing. Counting references to arrays would cost more than their sums.
hot_kernel: Any = functools.partial(kernel, **_UNCOUNTED)
# For what only kernels call. It needs no entry from Python, which takes long to compile.
hot_helper: Any = functools.partial(numba.njit, error_model="numpy", **_UNCOUNTED, **_NO_ENTRY)
inlined: Any = functools.partial(hot_helper, **_INLINE)
# For a formula that NumPy runs on arrays, and that kernels call on single numbers.
formula: Any = register_jitable(**_INLINE)


def in_kernels(function: Any, **options: Any) -> Any:
    """Decorate what kernels call in place of `function`, which is NumPy's way to the same value."""

    def register(instead: Any) -> Any:
        jit_options: Any = _INLINE | options
        overload(function, jit_options=jit_options, strict=False)(lambda *_: instead)
        return instead

    return register


@functools.cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES - 1, "seaecho")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def in_parallel(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """`function` of each item, in order.

    The caller works through the items itself, and any idle thread joins in. So calls may nest.
    """
    queue = deque(enumerate(items))
    results: list[Any] = [None] * len(queue)

    def work() -> None:
        try:
            while (entry := _next_of(queue)) is not None:
                results[entry[0]] = function(entry[1])
        finally:
            queue.clear()  # after an error or an interrupt, the other threads stop too

    # A cancelled helper stays in the pool's queue for a while, and must not keep the results alive.
    offer = weakref.proxy(work)
    helpers = [_pool().submit(offer) for _ in range(min(CORES, len(queue)) - 1)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return results


def _next_of(queue: deque[Any]) -> Any:
    try:
        return queue.popleft()
    except IndexError:
        return None


def shares(count: int) -> list[slice]:
    """`range(count)` cut into a couple of runs for each core."""
    parts = max(1, min(count, 2 * CORES))
    return [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)]
