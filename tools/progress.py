"""Long runs: a status line on a terminal, and the best circuit so far on Ctrl-C."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ternkit.circuit import Circuit


@contextmanager
def _status_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that shows the latest message beside the time spent."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # Its watcher thread would not survive the workers' fork.
    with tqdm(bar_format="[{elapsed}] {desc}", leave=False, file=sys.stderr) as bar:
        yield bar.set_description_str


def write_best(synthesise: Callable[..., Circuit], write: Callable[[Circuit], None]) -> Circuit:
    """Write the result of `synthesise`, which is given the hooks `status` and `improved`."""
    latest: list[Circuit] = []
    try:
        with _status_line() as status:

            def improved(circuit: Circuit) -> None:
                latest[:] = [circuit]
                status(f"best so far: {len(circuit.gates)} gates on {circuit.width} lines")

            circuit = synthesise(status=status, improved=improved)
    except KeyboardInterrupt:
        if not latest:
            raise
        write(latest[0])
        raise KeyboardInterrupt("the best circuit so far is written") from None
    write(circuit)
    return circuit
