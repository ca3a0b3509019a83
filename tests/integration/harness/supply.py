"""The system's supply as gauged and UPower publish it, and what changes it."""

from .daemon import NAME, ROOT
from .system_bus import PROPERTIES
from .waiting import wait_until

UPOWER = "org.freedesktop.UPower"
UPOWER_ROOT = "/org/freedesktop/UPower"


class Watched:
    """One interface of one object."""

    def __init__(self, bus, name, path, interface):
        self._bus, self._object, self._interface = bus, (name, path), interface

    def call(self, method, *arguments):
        return self._bus.call(*self._object, self._interface, method, *arguments)[0]

    def properties(self):
        return self._bus.call(*self._object, PROPERTIES, "GetAll", "s", self._interface)[0]

    def wait_for(self, **wanted):
        def matching():
            properties = self.properties()
            return properties if all(properties[key] == wanted[key] for key in wanted) else None

        return wait_until(matching, lambda: f"{wanted} in {self.properties()}")


def supply(bus):
    return Watched(bus, NAME, ROOT, f"{NAME}.Supply")


def upower_root(bus):
    return Watched(bus, UPOWER, UPOWER_ROOT, UPOWER)


def upower_device(bus, name="DisplayDevice"):
    return Watched(bus, UPOWER, f"{UPOWER_ROOT}/devices/{name}", f"{UPOWER}.Device")


class Plug:
    """A file for ChargerOnline=."""

    def __init__(self, directory, online=False):
        self._path = directory / "online"
        self.setting = f"file:{self._path}"
        self.set(online)

    def set(self, online):
        new = self._path.with_suffix(".new")
        new.write_text(f"{online:d}\n")
        new.replace(self._path)


def settle(chip, **values):
    """Set the simulator's values, and let the chip's averages follow."""
    for name, value in values.items():
        chip.command(f"set {name} {value}")
    chip.command("advance 45s")
