#!/usr/bin/python3
"""Prints each battery's charge and state, and again when they change. Needs PyGObject (python3-gi)."""

import math
import signal

from gi.repository import Gio, GLib  # type: ignore

BATTERY = "org.gauged.Gauged1.Battery"


def describe(battery: Gio.DBusProxy) -> str:
    name, percentage, state = (battery.get_cached_property(key).unpack()
                               for key in ("Name", "Percentage", "State"))
    return f"{name}: charge unknown" if math.isnan(percentage) else f"{name}: {percentage:.0f} %, {state}"


def main() -> None:
    # The manager keeps the properties current, also across restarts of the daemon.
    manager = Gio.DBusObjectManagerClient.new_for_bus_sync(
        Gio.BusType.SYSTEM, Gio.DBusObjectManagerClientFlags.NONE,
        "org.gauged.Gauged1", "/org/gauged/Gauged1", None, None, None)
    shown: dict[str, str] = {}

    def show(*_: object) -> None:
        for item in manager.get_objects():
            battery = item.get_interface(BATTERY)
            if battery and (line := describe(battery)) != shown.get(item.get_object_path()):
                shown[item.get_object_path()] = line
                print(line, flush=True)

    manager.connect("object-added", show)
    manager.connect("interface-proxy-properties-changed", show)
    show()

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    GLib.MainLoop().run()


if __name__ == "__main__":
    main()
