"""Runs gauged-sim and speaks its line protocol, which docs/simulator.md describes."""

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
    """A running gauged-sim. Options become flags; the clock is manual unless `speed` is given."""

    def __init__(self, binary, socket_path, chip, **options):
        self.socket = str(socket_path)
        self.chip = chip
        self._lock = threading.Lock()
        self._stream = None

        argv = [str(binary), f"--socket={self.socket}", f"--chip={chip}"]
        for name, value in {"speed": 0, **options}.items():
            if name == "address" and isinstance(value, int):
                value = hex(value)
            argv.append(f"--{name.replace('_', '-')}={value}")
        self.process = subprocess.Popen(argv, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)

        readable, _, _ = select.select([self.process.stdout], [], [], TIMEOUT_S)
        if not readable or self.process.stdout.readline() != "ready\n":
            raise RuntimeError(f"{' '.join(argv)} did not start: exit status {self.stop()}")

        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM) as connection:
            connection.settimeout(TIMEOUT_S)
            connection.connect(self.socket)
            self._stream = connection.makefile("rw", encoding="utf-8", newline="\n")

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

    def stop(self):
        """Ends the process and returns its exit status. May be called again."""
        if self._stream:
            self._stream.close()
            self._stream = None

        self.process.terminate()
        try:
            self.process.wait(TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdout.close()
        return self.process.returncode
