"""Wrong clocks and a bad disk for the programs that are run with `env`, and for nothing else."""

import ctypes
import errno
import mmap
import subprocess
from pathlib import Path

from .waiting import wait_until

GOOD, FULL, READ_ONLY, STALLED = 0, errno.ENOSPC, errno.EROFS, -1
ASKED = -1


class Knobs(ctypes.Structure):
    """Shifts are in seconds; that of the uptime moves every clock on, as if the time had passed.

    `disk` is for SQLite's writes to the state directory.
    """

    _fields_ = [(name, ctypes.c_int64)
                for name in ("realtime_shift", "boottime_shift", "disk", "n_held_up", "uptime_shift",
                             "_heap_bytes", "n_bad_reads", "room_bytes")]

    def heap_bytes(self):
        """What the program has allocated, when it next looks at a clock."""
        self._heap_bytes = ASKED
        wait_until(lambda: self._heap_bytes != ASKED, "the size of the heap")
        return self._heap_bytes


def rough_board(directory):
    """Return the Knobs, with `env` beside them. They take effect at once."""
    library, path = directory / "rough-board.so", directory / "knobs"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library,
                    Path(__file__).with_name("rough-board.c")], check=True)

    path.write_bytes(bytes(Knobs()))
    with path.open("r+b") as file:
        knobs = Knobs.from_buffer(mmap.mmap(file.fileno(), 0))
    knobs.env = {"LD_PRELOAD": str(library), "ROUGH_BOARD": str(path)}
    return knobs
