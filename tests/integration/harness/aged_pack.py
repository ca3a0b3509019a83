"""Stands in for the daemon, by its interface files, with a made-up pack that has years behind it."""

import math
import os
import threading

from gi.repository import Gio, GLib

from .daemon import NAME, ROOT, battery_path
from .paths import SOURCE
from .system_bus import PROPERTIES

USEC = 10**6
DAY = 86400
START = 1672531200  # 2023-01-01, UTC
PAGE = 100

OBJECT_MANAGER = """<node><interface name="org.freedesktop.DBus.ObjectManager">
<method name="GetManagedObjects"><arg type="a{oa{sa{sv}}}" direction="out"/></method></interface></node>"""


def sample(second, percentage, peak=None, after_gap=False, span=60):
    return ((START + second) * USEC, span * USEC, "discharging", after_gap,
            (percentage, percentage, peak or percentage), (7.1, 7.2, 7.3), (-2.0, -1.5, -1.0),
            (math.nan,) * 3, 1500.0, [3.5, 3.7])


def capacity(cycles):
    """Of 3000 mAh, 80 % are left after 1000 cycles."""
    return 3000 - 0.6 * cycles + 9 * math.sin(cycles * 2.4)


def day(number, cycles, full):
    hot = max(0, -7200 * math.cos(number / 365 * math.tau))
    return ((START + number * DAY) * USEC, cycles, full, 3000, full / 30,
            60 + cycles / 25 + math.sin(number), DAY, hot, DAY / 4, 0.01 + number / 50000)


def page(number, cycles):
    return number, {"cycles": cycles, "full_capacity_mah": capacity(cycles)}, [], list(range(16))


def interface_info(xml):
    return Gio.DBusNodeInfo.new_for_xml(xml).interfaces[0]


def paged(rows, since, until):
    rows = [row for row in rows if since <= row[0] < until]
    return rows[:PAGE], rows[PAGE][0] if len(rows) > PAGE else 0


class AgedPack:
    def __init__(self, bus, name="main"):
        self.samples, self.sessions, self.days, self.events, self.pages = [], [], [], [], []
        self.refusals = {}
        self.battery = {"Name": name, "Chip": "max17205", "Pack": "26a1", "Present": True, "Trusted": True,
                        "ChargeDesignMilliampHours": 3000}
        self._values = {
            "Battery": self.battery, "History": {}, "Manager": {"Version": "1"},
            "LifeLog": {"AgeForecastProblem": "age forecasting is switched off"}}
        self._infos = {
            name: interface_info((SOURCE / f"dbus/{NAME}.{name}.xml").read_text())
            for name in self._values}

        context = GLib.MainContext()
        context.push_thread_default()
        for info in (self._infos["Manager"], interface_info(OBJECT_MANAGER)):
            bus.connection.register_object(ROOT, info, self._call, self._get, None)
        for name in ("History", "LifeLog"):
            bus.connection.register_object(battery_path("main"), self._infos[name], self._call, self._get)
        context.pop_thread_default()

        self._loop = GLib.MainLoop(context)
        self._thread = threading.Thread(target=self._loop.run, daemon=True)
        self._thread.start()
        bus.call("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "RequestName", "su", NAME, 0)
        bus.call(NAME, ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")

    def stop(self):
        self._loop.quit()
        self._thread.join()

    def _properties(self, interface):
        defaults = {"d": math.nan, "s": "", "b": False, "x": 0}
        return {p.name: GLib.Variant(p.signature,
                                     self._values[interface].get(p.name, defaults.get(p.signature, [])))
                for p in self._infos[interface].properties}

    def _get(self, connection, sender, path, interface, name):
        return self._properties(interface.split(".")[-1])[name]

    def _events(self, subject, since, until, after):
        rows = [row for row in self.events if row[0] > after and subject in ("", row[2])]
        return rows[:2], rows[1][0] if len(rows) > 2 else 0

    def _call(self, connection, sender, path, interface, method, arguments, invocation):
        if method == "Backup":
            with os.fdopen(invocation.get_message().get_unix_fd_list().get(0), "wb") as file:
                file.write(b"database")
        if method == "Read":
            progress = GLib.Variant("(sa{sv}as)", (interface, {"Progress": GLib.Variant("d", 0.5)}, []))
            connection.emit_signal(None, path, PROPERTIES, "PropertiesChanged", progress)
        if method in self.refusals:
            invocation.return_dbus_error("org.freedesktop.DBus.Error.Failed", self.refusals[method])
            return

        objects = {battery_path("main"): {f"{NAME}.{name}": self._properties(name)
                                          for name in ("Battery", "History", "LifeLog")}}
        results = {
            "GetManagedObjects": lambda: (objects,),
            "GetSamples": lambda since, until, points: paged(self.samples, since, until),
            "GetSessions": lambda since, until: paged(self.sessions, since, until),
            "GetHealth": lambda since, until: paged(self.days, since, until),
            "GetEvents": self._events,
            "GetPages": lambda: (self.pages,),
            "Read": lambda: (),
            "Backup": lambda file: (),
        }[method](*arguments.unpack())
        signature = "".join(argument.signature for argument in invocation.get_method_info().out_args)
        invocation.return_value(GLib.Variant(f"({signature})", results))
