"""The text layer under every reader: bytes as people save them to clean text."""

from typing import NamedTuple


class Source(NamedTuple):
    """Text, and the name by which errors refer to it."""

    text: str
    name: str = "<text>"


def decode(data: bytes, name: str) -> Source:
    """The text of a file."""
    return Source(data.decode("utf-8-sig", "replace"), name)
