"""Runs gaugectl."""

import contextlib
import json
import os
import pty
import subprocess

from .waiting import TIMEOUT


def parse_json(text):
    """Unlike json.loads(), refuses NaN and Infinity, as other parsers do."""
    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


class Gaugectl:
    def __init__(self, binary):
        self._binary = binary

    def _command(self, arguments):
        return [self._binary, *map(str, arguments)]

    def __call__(self, *arguments, status=0, env=None):
        """Run to the end, and check the exit status."""
        result = subprocess.run(self._command(arguments), env={**os.environ, **(env or {})}, timeout=TIMEOUT,
                                stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")
        assert result.returncode == status, result.stderr
        return result

    def json(self, *arguments, env=None):
        return parse_json(self(*arguments, "--json", env=env).stdout)

    def on_terminal(self, *arguments, env=None):
        """Return what a terminal would receive."""
        terminal, device = pty.openpty()
        output = b""
        with subprocess.Popen(self._command(arguments), stdout=device,
                              env={**os.environ, "TERM": "xterm", **(env or {})}) as process:
            os.close(device)
            with contextlib.suppress(OSError):  # A terminal ends with EIO.
                while chunk := os.read(terminal, 4096):
                    output += chunk
        os.close(terminal)
        assert process.returncode == 0
        return output.decode()

    @contextlib.contextmanager
    def following(self, output, *arguments):
        """Run in the background, printing to `output`. Gives a function for the whole lines so far."""
        with output.open("w") as file:
            process = subprocess.Popen(self._command(arguments), stdout=file)
        try:
            yield lambda: output.read_text(errors="replace").split("\n")[:-1]
        finally:
            process.terminate()
            process.wait(TIMEOUT)
