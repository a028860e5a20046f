"""Writes a file so that it is either whole or as it was."""

import os
import stat
from contextlib import suppress


def replace_file(path: str, data: bytes) -> None:
    """Write beside the file, or beside the one that it links to, and then rename."""
    path = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(path), f".ternkit-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            stream.write(data)
        with suppress(FileNotFoundError):
            os.chmod(temporary, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(temporary, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(temporary)
