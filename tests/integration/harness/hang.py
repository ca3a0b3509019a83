"""Stops one thread of a process that the test started. SIGSTOP would stop them all."""

import contextlib
import ctypes
import os

import pytest

PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207

libc = ctypes.CDLL(None, use_errno=True)


def ptrace(request, thread):
    if libc.ptrace(request, thread, None, None) < 0:
        raise OSError(ctypes.get_errno(), "ptrace")


@contextlib.contextmanager
def main_thread_hangs(process):
    try:
        ptrace(PTRACE_SEIZE, process.pid)
    except PermissionError:
        pytest.skip("ptrace is not allowed here")

    ptrace(PTRACE_INTERRUPT, process.pid)
    assert os.WIFSTOPPED(os.waitpid(process.pid, 0)[1])
    try:
        yield
    finally:
        ptrace(PTRACE_DETACH, process.pid)
