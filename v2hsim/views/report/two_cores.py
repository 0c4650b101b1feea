"""Draws on two cores. Matplotlib holds the interpreter, so that takes a second process."""

import multiprocessing
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from v2hsim.engine.driver import all_cores

Item = TypeVar("Item")
Made = TypeVar("Made")


def map_on_two_cores(make: Callable[[Item], Made], items: Sequence[Item], jobs: int | None) -> list[Made]:
    """Return `make` of each item. A fork takes every other one, and what it fails to deliver is made here.

    Forking is safe only on Linux, and only while no other Python thread can hold a lock.
    """
    may_fork = sys.platform == "linux" and threading.active_count() == 1
    if not may_fork or multiprocessing.current_process().daemon or min(jobs or all_cores(), len(items)) < 2:
        return list(map(make, items))
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def deliver() -> None:
        with suppress(BaseException):
            sender.send(list(map(make, items[1::2])))

    child, made = context.Process(target=deliver, daemon=True), {}
    with receiver:
        with sender, warnings.catch_warnings(), suppress(OSError):
            warnings.filterwarnings("ignore", ".*multi-threaded")  # the idle threads of NumPy and Arrow
            child.start()
        try:
            made = {place: make(items[place]) for place in range(0, len(items), 2)}
            with suppress(EOFError, OSError):
                made.update(zip(range(1, len(items), 2), receiver.recv(), strict=True))
        finally:
            if child.pid:
                child.kill()
                child.join()
    return [made[place] if place in made else make(item) for place, item in enumerate(items)]
