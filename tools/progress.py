"""A status line for long runs, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that shows the latest message beside the time spent."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # Its watcher thread would not survive the workers' fork.
    with tqdm(bar_format="[{elapsed}] {desc}", leave=False, file=sys.stderr) as bar:
        yield bar.set_description_str
