"""Puts a simulated chip behind the kernel's w1 interface, for the programs that are run with `env`."""

import socket
import socketserver
import subprocess
import threading
from pathlib import Path

SLAVE = "26-000000000001"
READ_DATA, WRITE_DATA = 0x69, 0x6C  # MAX1720x datasheet, "1-Wire Function Commands"
I2C_ADDRESSES = (0x36, 0x0B)


class OneWire(socketserver.ThreadingUnixStreamServer):
    """With `glitch_every`, every so many reads have their bits flipped, which this bus does not show."""

    socket_type = socket.SOCK_SEQPACKET
    daemon_threads = True

    def __init__(self, directory, chip, glitch_every=0):
        library = directory / "one-wire.so"
        subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library,
                        Path(__file__).with_name("one-wire.c")], check=True)

        super().__init__(str(directory / SLAVE), Connection)
        self.chip, self.glitch_every, self.n_reads = chip, glitch_every, 0
        self.env = {"LD_PRELOAD": str(library), "ONE_WIRE": str(directory)}
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()

    def transfer(self, command, count):
        low, high, data = command[1], command[2], command[3:]
        answer = self.chip.command(f"i2c {I2C_ADDRESSES[high]:02x} {low:02x}{data.hex()} {count}")
        return bytes.fromhex(answer)

    def read(self, command, count):
        assert command[0] == READ_DATA
        self.n_reads += 1
        glitch = 0x10 if self.glitch_every and self.n_reads % self.glitch_every == 0 else 0
        return bytes(byte ^ glitch for byte in self.transfer(command, count))


class Connection(socketserver.BaseRequestHandler):
    def handle(self):
        command = b""
        while packet := self.request.recv(64):
            if packet[:1] == b"r":
                self.request.send(self.server.read(command, int.from_bytes(packet[1:], "little")))
                continue
            command = packet[1:]
            if command[0] == WRITE_DATA:
                self.server.transfer(command, 0)
            self.request.send(bytes([len(command)]))
