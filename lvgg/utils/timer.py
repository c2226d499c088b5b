"""Work that recurs at intervals, beside whatever the main thread is doing."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def repeating(seconds: float, action: Callable[[float], object]) -> Iterator[None]:
    """Meanwhile, call `action` every so many `seconds` with the time that has passed."""
    began, over = time.monotonic(), threading.Event()

    def repeat() -> None:
        while not over.wait(seconds):
            action(time.monotonic() - began)

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
