"""Whether a worker has had to compile a kernel, for a parent that never loads numba."""

from mmap import mmap

_shared = mmap(-1, 1)  # Forks write to the same byte.


def note() -> None:
    """Record that a kernel was not in the cache."""
    _shared[0] = 1


def happened() -> bool:
    """Whether that was recorded since the last call."""
    noted, _shared[0] = _shared[0], 0
    return bool(noted)
