"""Draws on two cores. Matplotlib holds the interpreter, so that takes a second process."""

import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

from v2hsim.engine.driver import all_cores

Item = TypeVar("Item")
Made = TypeVar("Made")
_MOST_ITEMS = 256
"""The two processes take the items' places from a pipe, a byte each."""


def map_on_two_cores(
    make: Callable[[Item], Made],
    items: Sequence[Item],
    jobs: int | None,
    meanwhile: Callable[[], object] | None = None,
) -> list[Made]:
    """Return `make` of each item, and call `meanwhile` in this process.

    A fork and this process each take the next item when they are free. What the fork fails to deliver is made
    here. Forking is safe only on Linux, and only while no other Python thread can hold a lock.
    """
    may_fork = sys.platform == "linux" and threading.active_count() == 1
    may_fork &= not multiprocessing.current_process().daemon
    if may_fork and min(jobs or all_cores(), len(items) + bool(meanwhile)) > 1:
        made = _with_fork(make, items, meanwhile)
        return [made[place] if place in made else make(item) for place, item in enumerate(items)]
    with ThreadPoolExecutor(1) as pool:
        done = meanwhile and pool.submit(copy_context().run, meanwhile)
        in_turn = list(map(make, items))
    if done:
        done.result()
    return in_turn


def _with_fork(
    make: Callable[[Item], Made], items: Sequence[Item], meanwhile: Callable[[], object] | None
) -> dict[int, Made]:
    context = multiprocessing.get_context("fork")
    (receiver, sender), (places, filler) = context.Pipe(duplex=False), os.pipe()
    with os.fdopen(filler, "wb") as pipe:
        pipe.write(bytes(range(min(len(items), _MOST_ITEMS))))

    def make_remaining() -> dict[int, Made]:
        return {place: make(items[place]) for (place,) in iter(lambda: os.read(places, 1), b"")}

    def deliver() -> None:
        with suppress(BaseException):
            sender.send(make_remaining())

    child = context.Process(target=deliver, daemon=True)
    with receiver, os.fdopen(places, "rb"):
        with sender, warnings.catch_warnings(), suppress(OSError):
            warnings.filterwarnings("ignore", ".*multi-threaded")  # the idle threads of NumPy and Arrow
            child.start()
        try:
            if meanwhile:
                meanwhile()
            made = make_remaining()
            with suppress(EOFError, OSError):
                made |= receiver.recv()
        finally:
            if child.pid:
                child.kill()
                child.join()
    return made
