"""Follows a battery's alerts in all three places where they must appear."""

import contextlib
import sqlite3

from .daemon import NAME, battery_path
from .waiting import wait_until

ALERTS = f"{NAME}.Alerts"
STATUS, CONFIG = 0x000, 0x01d
POR, AEN = 1 << 1, 1 << 2
FAMILIES = ["max17201", "max17260", "max17301", "max17332", "max20357"]


def stored_events(gauged, columns, condition, *values):
    (path,) = gauged.state_dir.glob("*.db")
    with contextlib.closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as db:
        return db.execute(f"SELECT {columns} FROM events WHERE {condition} ORDER BY id", values).fetchall()


def change(chip, *commands):
    """Run the commands, and let the chip measure twice."""
    for command in (*commands, "advance 704ms"):
        chip.command(command)


class Alerts:
    def __init__(self, gauged, signals, name="main"):
        self.gauged = gauged
        self._signals = signals
        self._name = name
        self._expected = []

    def __getitem__(self, key):
        return self.gauged.properties(self._name, ALERTS)[key]

    def wait_for(self, key, value):
        wait_until(lambda: self[key] == value, lambda: f"{key} to be {value}, not {self[key]}")

    def set_limits(self, limits):
        self.gauged.call(battery_path(self._name), ALERTS, "SetLimits", "a{sd}", limits)

    def signalled(self):
        return [s.arguments for s in self._signals.named("Alert", battery_path(self._name))]

    def expect(self, name, phase, detail=""):
        """Wait for this alert, which must be the only one since the last. Return its value."""
        self._expected.append((name, detail, phase))
        wait_until(lambda: len(self.signalled()) >= len(self._expected), f"{name} {detail} {phase}")
        seen = self.signalled()[:len(self._expected)]
        assert [alert[:3] for alert in seen] == self._expected
        return seen[-1][3]

    def expect_nothing(self):
        """Needs a daemon that polls fast."""
        for _ in range(2):
            self.gauged.next_poll(self._name)
        assert [alert[:3] for alert in self.signalled()] == self._expected

    def check_records(self):
        """Stop the daemon. Each expected alert, and no other, was signalled, logged and stored once."""
        self.gauged.stop()
        seen = self.signalled()
        assert [alert[:3] for alert in seen] == self._expected

        stored = stored_events(self.gauged, "name, detail, phase, text",
                               "battery = ? AND kind IN ('alert', 'fault')", self._name)
        assert stored == [(*alert[:3], alert[4]) for alert in seen]

        lines = [f"{self._name}: {alert[4]}" for alert in seen]
        assert [line for line in self.gauged.log.splitlines() if line in lines] == lines
