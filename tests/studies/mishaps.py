"""`python mishaps.py MOMENT ARGS…` is `v2hsim ARGS…`, but waits for a signal or fills the disk at MOMENT.

Each value of a sweep is saved on its own, so that the file's content at each moment is known.
"""

import os
import resource
import sys
import time
from itertools import count
from pathlib import Path

from v2hsim.cli import main
from v2hsim.studies import checkpoints as checkpointer
from v2hsim.studies import runner


def wait_for_signal():
    print("waiting", flush=True)
    while True:
        time.sleep(0.01)


def fill_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))


def before_call(number, owner, name, mishap):
    original, calls = getattr(owner, name), count(1)

    def hooked(*args, **options):
        if next(calls) == number:
            mishap()
        return original(*args, **options)

    setattr(owner, name, hooked)


MOMENTS = {
    "first-draft": (1, os, "fsync", wait_for_signal),
    "third-wave": (3, runner, "simulate", wait_for_signal),
    "second-draft": (2, os, "fsync", wait_for_signal),
    "last-rename": (4, Path, "replace", wait_for_signal),
    "full-disk": (3, runner, "simulate", fill_disk),
}

if __name__ == "__main__":
    runner.WAVE_EFFORT = checkpointer.WORK_PER_SAVING = 0
    before_call(*MOMENTS[sys.argv[1]])
    main(sys.argv[2:])
