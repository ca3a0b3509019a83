"""Waiting on conditions."""

import time

# Only a failing test waits this long, so it can allow for a very busy machine.
TIMEOUT = 30


def wait_until(condition, what=None, timeout=TIMEOUT):
    """Return the first true result of condition(). `what` describes it, as text or as a function."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            description = what() if callable(what) else what or f"the condition at {condition.__code__}"
            raise AssertionError(f"waited {timeout} s for {description}")
        time.sleep(0.01)
    return result
