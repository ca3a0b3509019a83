"""Runs gauged as a service manager would, and talks to it over D-Bus."""

import contextlib
import os
import select
import signal
import socket
import subprocess
import threading
import time

from .system_bus import PROPERTIES
from .waiting import TIMEOUT, wait_until

NAME = "org.gauged.Gauged1"
ROOT = "/org/gauged/Gauged1"
BATTERY = f"{NAME}.Battery"
HISTORY = f"{NAME}.History"
PROTECTOR = f"{NAME}.Protector"


def battery_path(name):
    label = "".join(chr(b) if bytes([b]).isalnum() or b == ord("_") else f"_{b:02x}" for b in name.encode())
    return f"{ROOT}/batteries/{label}"


def section(title, **settings):
    return f"[{title}]\n" + "".join(f"{key}={value}\n" for key, value in settings.items())


def config(*sections, poll="50ms", sample="0"):
    """A configuration that polls fast and stores every poll."""
    general = section("Daemon", PollInterval=poll) + section("History", SampleInterval=sample)
    return general + "".join(sections)


def simulated(chip, name="main", **settings):
    """The section of a battery on a simulator."""
    return section(f"Battery {name}", Bus=f"sim:{chip.socket}", **settings)


class Daemon:
    def __init__(self, binary, bus, directory, text, env=None):
        directory.mkdir()
        self.bus = bus
        self.config_path = directory / "gauged.conf"
        self.state_dir = directory / "state"
        self.process = None
        self.notifications = []
        self._command = [binary, "--config", self.config_path, "--state-dir", self.state_dir]
        self._log_path = directory / "log"
        self._env = {"NOTIFY_SOCKET": str(directory / "notify"), **(env or {})}
        self._notify = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._notify.bind(self._env["NOTIFY_SOCKET"])
        self._notify.setblocking(False)
        self._lock, self._closing = threading.Lock(), False
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        self.configure(text)

    def configure(self, text):
        self.config_path.write_bytes(text if isinstance(text, bytes) else text.encode())

    def start(self):
        self.notified()
        self.notifications.clear()
        with self._log_path.open("ab") as log:
            self.process = subprocess.Popen(self._command, stderr=log, env={**os.environ, **self._env})
        self._wait_for_notification("READY=1")

    def reload(self, text=None):
        if text is not None:
            self.configure(text)
        self.notified()
        self.notifications.clear()
        self.process.send_signal(signal.SIGHUP)
        self._wait_for_notification("READY=1")

    def stop(self):
        self.process.terminate()
        try:
            status = self.process.wait(TIMEOUT)
        finally:
            self.kill()
        assert status == 0, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def restart(self):
        self.stop()
        self.start()

    def close(self):
        """A daemon that the test left running must still be alive, and stop cleanly."""
        try:
            if self.process:
                self.stop()
        finally:
            self._closing = True
            self._notify.shutdown(socket.SHUT_RD)
            self._listener.join()
            self._notify.close()
            print(f"gauged's log:\n{self.log}")

    def notified(self):
        with self._lock, contextlib.suppress(BlockingIOError):
            while data := self._notify.recv(4096):
                self.notifications += data.decode().splitlines()
        return self.notifications

    def _listen(self):
        """As systemd does. A daemon with much to say would block otherwise."""
        while not self._closing:
            select.select([self._notify], [], [])
            self.notified()

    def _wait_for_notification(self, line):
        wait_until(lambda: line in self.notified() or self.process.poll() is not None, line)
        assert line in self.notified(), f"gauged exited with {self.process.returncode}:\n{self.log}"

    @property
    def log(self):
        return self._log_path.read_text(errors="replace")

    def log_lines(self, text):
        return [line for line in self.log.splitlines() if text in line]

    def call(self, path, interface, method, signature="", *arguments):
        return self.bus.call(NAME, path, interface, method, signature, *arguments)

    def objects(self):
        return self.call(ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")[0]

    def properties(self, name="main", interface=BATTERY):
        return self.call(battery_path(name), PROPERTIES, "GetAll", "s", interface)[0]

    def wait_for(self, name="main", **wanted):
        """Return the battery's properties once they have the wanted values."""
        def matching():
            properties = self.properties(name)
            return properties if all(properties[key] == wanted[key] for key in wanted) else None

        return wait_until(matching, lambda: f"{wanted} in {self.properties(name)}")

    def next_poll(self, name="main"):
        """Return the properties from a poll that began after this call."""
        def read_after(usec):
            def newer():
                properties = self.properties(name)
                return properties if properties["UpdateTimeUSec"] > usec else None

            return wait_until(newer, f"a poll of {name}")

        # The first poll to end may have begun earlier.
        return read_after(read_after(time.time_ns() // 1000)["UpdateTimeUSec"])
