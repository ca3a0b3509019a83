"""Runs gauged-sim and speaks its line protocol, which docs/simulator.md describes."""

import contextlib
import select
import socket
import subprocess
import threading

TIMEOUT_S = 30


class SimulatorError(Exception):
    """The simulator answered a request with `error`."""

    def __init__(self, errno_name, text):
        super().__init__(f"{errno_name} {text}")
        self.errno_name = errno_name
        self.text = text


class Simulator:
    """A running gauged-sim. Options become flags; the clock is manual unless `speed` is given.

    stop() fails the test if the host did what a real chip would punish, unless `allow_violations` is set.
    """

    def __init__(self, binary, socket_path, chip, **options):
        self.socket = str(socket_path)
        self.chip = chip
        self.allow_violations = False
        self._lock = threading.Lock()
        self._stream = None

        argv = [str(binary), f"--socket={self.socket}", f"--chip={chip}"]
        for name, value in {"speed": 0, **options}.items():
            if name == "address" and isinstance(value, int):
                value = hex(value)
            flag = f"--{name.replace('_', '-')}"
            if value is not False:
                argv.append(flag if value is True else f"{flag}={value}")
        self.process = subprocess.Popen(argv, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)

        readable, _, _ = select.select([self.process.stdout], [], [], TIMEOUT_S)
        if not readable or self.process.stdout.readline() != "ready\n":
            raise RuntimeError(f"{' '.join(argv)} did not start: exit status {self.stop()}")

        self._stream = self.connect()

    def connect(self):
        """Opens another connection as a text stream, as `watch alrt` needs."""
        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM) as connection:
            connection.settimeout(TIMEOUT_S)
            connection.connect(self.socket)
            return connection.makefile("rw", encoding="utf-8", newline="\n")

    def command(self, line):
        """Sends one request and returns the text after `ok`."""
        with self._lock:
            self._stream.write(line + "\n")
            self._stream.flush()
            answer = self._stream.readline()
        if not answer:
            raise ConnectionError(f"gauged-sim hung up on {line!r}")

        status, _, text = answer.rstrip("\n").partition(" ")
        if status != "ok":
            errno_name, _, text = text.partition(" ")
            raise SimulatorError(errno_name, text)
        return text

    def read(self, address, reg):
        """Reads a word over the simulated bus; `reg` is the register byte."""
        return int.from_bytes(bytes.fromhex(self.command(f"i2c {address:02x} {reg:02x} 2")), "little")

    def write(self, address, reg, word):
        self.command(f"i2c {address:02x} {reg:02x}{word.to_bytes(2, 'little').hex()} 0")

    def peek(self, reg):
        """Reads a word by its 9-bit address, past the bus."""
        return int(self.command(f"peek {reg:03x}"), 16)

    def poke(self, reg, word):
        self.command(f"poke {reg:03x} {word:04x}")

    def history(self):
        """The life log's written pages by number, from 1, each a list of 16 words."""
        pages = range(1, int(self.command("get history")) + 1)
        return {page: [int(word, 16) for word in self.command(f"history {page}").split()] for page in pages}

    def log(self):
        """The transfers since the last call, such as "36 w 18 0bb8"."""
        return self._list("log")

    def hits(self):
        """How many transfers each kind of injection has changed."""
        return {kind: int(count) for kind, count in map(str.split, self._list("hits"))}

    def violations(self):
        return self._list("violations")

    def _list(self, request):
        text = self.command(request)
        return text.split("; ") if text else []

    def stop(self):
        """Ends the process and returns its exit status. May be called again."""
        try:
            violations = self.violations() if self._stream and not self.allow_violations else []
        except ConnectionError:  # The test has killed it.
            violations = []
        finally:
            self._end()

        if violations:
            raise AssertionError(f"a real {self.chip} would punish this: {'; '.join(violations)}")
        return self.process.returncode

    def _end(self):
        if self._stream:
            with contextlib.suppress(ConnectionError):
                self._stream.close()
            self._stream = None

        self.process.terminate()
        try:
            self.process.wait(TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdout.close()
