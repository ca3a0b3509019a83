"""gauged-indicator and "gaugectl monitor --format waybar", against the daemon and a mock desktop."""

import collections
import configparser
import os
import subprocess

import pytest
from gi.repository import Gio, GLib

from harness import waiting
from harness.daemon import config, section, simulated
from harness.gaugectl import parse_json
from harness.paths import SOURCE
from harness.system_bus import PROPERTIES

BUS = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
ITEM = "org.kde.StatusNotifierItem"
NORMAL, CRITICAL = 1, 2
NO_ACTION = section("Desktop", UPower="off", CriticalAction="none")

SESSION_CONFIG = """<busconfig>
  <type>session</type>
  <listen>{address}</listen>
  <policy context="default">
    <allow own="*"/>
    <allow send_type="*"/>
    <allow receive_type="*"/>
  </policy>
</busconfig>
"""

Notification = collections.namedtuple("Notification", "id replaces summary body urgency")


def wait_until(condition, what=None):
    """The mocks live in this process, and answer while it waits."""
    def dispatch_and_check():
        while GLib.MainContext.default().iteration(False):
            pass
        return condition()

    return waiting.wait_until(dispatch_and_check, what)


class Service:
    """Owns `name` on a connection of its own. `methods` gives the types of arguments and results."""

    def __init__(self, address):
        flags = (Gio.DBusConnectionFlags.AUTHENTICATION_CLIENT
                 | Gio.DBusConnectionFlags.MESSAGE_BUS_CONNECTION)
        self.connection = Gio.DBusConnection.new_for_address_sync(address, flags, None, None)

        xml = ""
        for method, (arguments, result) in self.methods.items():
            xml += f"<method name='{method}'>" + "".join(f"<arg type='{a}'/>" for a in arguments.split())
            xml += (f"<arg type='{result}' direction='out'/>" if result else "") + "</method>"
        node = Gio.DBusNodeInfo.new_for_xml(f"<node><interface name='{self.name}'>{xml}</interface></node>")
        self.connection.register_object(self.path, node.interfaces[0], self._on_call)
        assert self.call(*BUS, "RequestName", "su", self.name, 0) == (1,)

    def _on_call(self, connection, sender, path, interface, method, arguments, call):
        result, signature = getattr(self, method)(*arguments.unpack()), self.methods[method][1]
        call.return_value(GLib.Variant(f"({signature})", (result,)) if signature else None)

    def call(self, name, path, interface, method, signature, *arguments):
        return self.connection.call_sync(name, path, interface, method,
                                         GLib.Variant(f"({signature})", arguments), None,
                                         Gio.DBusCallFlags.NONE, waiting.TIMEOUT * 1000, None).unpack()

    def stop(self):
        self.call(*BUS, "ReleaseName", "s", self.name)
        self.connection.close_sync(None)


class Panel(Service):
    """Like a real one, it reads a property again only when a signal tells it to."""

    name, path = "org.kde.StatusNotifierWatcher", "/StatusNotifierWatcher"
    methods = {"RegisterStatusNotifierItem": ("s", "")}
    item, shown = None, {}

    def RegisterStatusNotifierItem(self, item):
        self.item = item
        self.connection.signal_subscribe(item, ITEM, None, None, None, 0, self._on_signal)
        self.shown = self._read()

    def _read(self):
        return self.call(self.item, "/StatusNotifierItem", PROPERTIES, "GetAll", "s", ITEM)[0]

    def _on_signal(self, connection, sender, path, interface, signal, arguments):
        key = signal.removeprefix("New").replace("Icon", "IconName")
        if not connection.is_closed():
            self.shown[key] = arguments[0] if key == "Status" else self._read()[key]

    def wait_for(self, icon, headline="", details="", status="Active"):
        wait_until(lambda: self.shown.get("IconName") == f"battery-{icon}"
                   and self.shown["Status"] == status
                   and headline in self.shown["ToolTip"][2] and details in self.shown["ToolTip"][3],
                   lambda: f"{icon, headline, details, status} in {self.shown}")

    def click(self):
        self.call(self.item, "/StatusNotifierItem", ITEM, "Activate", "ii", 0, 0)


class NotificationServer(Service):
    name, path = "org.freedesktop.Notifications", "/org/freedesktop/Notifications"
    methods = {"GetCapabilities": ("", "as"), "Notify": ("s u s s s as a{sv} i", "u"),
               "CloseNotification": ("u", "")}

    def __init__(self, address, markup=True):
        self.markup, self.received, self.closed = markup, [], []
        super().__init__(address)

    def GetCapabilities(self):
        return ["body", "body-markup"] if self.markup else ["body"]

    def Notify(self, program, replaces, icon, summary, body, actions, hints, timeout):
        number = replaces or len(self.received) + 1
        self.received.append(Notification(number, replaces, summary, body, hints["urgency"]))
        return number

    def CloseNotification(self, number):
        self.closed.append(number)

    def wait_for(self, count):
        wait_until(lambda: len(self.received) >= count, lambda: f"{count} in {self.received}")
        return self.received[count - 1]


@pytest.fixture
def session(run_dir, cleanup, monkeypatch):
    """A session bus that can activate nothing."""
    address = f"unix:path={run_dir}/session"
    path = run_dir / "session.conf"
    path.write_text(SESSION_CONFIG.format(address=address))
    process = cleanup.enter_context(subprocess.Popen(
        ["dbus-daemon", "--nofork", "--nosyslog", "--print-address", f"--config-file={path}"],
        stdout=subprocess.PIPE))
    cleanup.callback(process.terminate)
    assert process.stdout.readline()
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", address)
    return address


@pytest.fixture
def program(binaries):
    return binaries.build_dir / "clients/indicator/gauged-indicator"


@pytest.fixture
def indicator(program, session, system_bus, cleanup):
    def stop(process):
        process.terminate()
        assert process.wait(waiting.TIMEOUT) == 0

    def start(*options):
        process = subprocess.Popen([program, *options], env={**os.environ, "G_DEBUG": "fatal-warnings"})
        cleanup.callback(stop, process)

    return start


def change(chip, *settings):
    for setting in settings:
        chip.command(f"set {setting}")
    chip.command("advance 30s")


def test_icon_outlasts_the_daemon_and_the_panel(indicator, session, daemon, simulator):
    indicator()
    panel = Panel(session)
    panel.wait_for("missing", "charge unknown", "gauged is not running")

    # By energy, (80 % of 3 Ah + 40 % of 1 Ah) / 4 Ah; the plain mean would be 60 %.
    left = simulator("max17260", capacity="3000mAh", charge="80%")
    right = simulator("max17260", capacity="1000mAh", charge="40%", serial=2)
    gauged = daemon(config(simulated(left, "left"), simulated(right, "right"), NO_ACTION))
    both = ("full", "Battery 70 %, discharging, ", "left: 80 %, discharging\nright: 40 %, discharging")
    panel.wait_for(*both)

    panel.stop()
    panel = Panel(session)
    panel.wait_for(*both)

    gauged.kill()
    panel.wait_for("missing", "charge unknown", "gauged is not running")
    gauged.start()
    panel.wait_for(*both)

    left.command("unplug")
    panel.wait_for("good", "Battery 40 %", "left: not present")
    right.command("unplug")
    panel.wait_for("missing", "charge unknown", "left: not present\nright: not present")
    panel.stop()


def test_each_level_is_told_once(indicator, session, daemon, simulator):
    chip = simulator("max17260", charge="15%")
    desktop = section("Desktop", UPower="off", CriticalAction="power-off", CriticalLevel="12%",
                      ActionLevel="9%", ActionDelay="600s")
    gauged = daemon(config(simulated(chip), desktop))
    panel, server = Panel(session), NotificationServer(session)
    indicator()

    low = server.wait_for(1)
    assert (low.summary, low.replaces, low.urgency) == ("Battery low", 0, NORMAL) and "15 %" in low.body

    gauged.stop()
    panel.wait_for("missing")
    gauged.start()
    panel.wait_for("caution")

    change(chip, "charge 11%")
    critical = server.wait_for(2)
    assert critical.summary == "Battery critically low"
    assert (critical.replaces, critical.urgency) == (low.id, CRITICAL)
    panel.wait_for("caution", status="NeedsAttention")

    change(chip, "charge 8%")
    action = server.wait_for(3)
    assert action.replaces == low.id and "will power off in " in action.body
    assert not server.closed

    change(chip, "charge 12%", "current 1A")
    panel.wait_for("low-charging", "until full")
    wait_until(lambda: server.closed == [low.id])
    assert len(server.received) == 3

    change(chip, "charge 15%", "current -500mA")
    assert server.wait_for(4)[1:3] == (0, "Battery low")
    panel.stop()


@pytest.mark.parametrize("markup, name", [(True, "&lt;b&gt;R&amp;D"), (False, "<b>R&D")])
def test_each_fault_is_told_once(indicator, session, daemon, simulator, markup, name):
    chip = simulator("max17301")
    chip.command("fault OVP on")
    gauged = daemon(config(simulated(chip, "<b>R&D"), NO_ACTION))
    panel = Panel(session)
    indicator()
    faulty = ("full", "", "&lt;b&gt;R&amp;D: 80 %, discharging, protection:OVP", "NeedsAttention")
    panel.wait_for(*faulty)

    # At login, the server may well be the last to start.
    server = NotificationServer(session, markup)
    first = server.wait_for(1)
    assert first.body.startswith(f"{name}: ") and "OVP" in first.body and first.urgency == CRITICAL

    gauged.stop()
    panel.wait_for("missing")
    gauged.start()
    panel.wait_for(*faulty)

    chip.command("fault TooHotD on")
    second = server.wait_for(2)
    assert "TooHotD" in second.body and second.replaces == 0
    chip.command("fault OVP off")
    wait_until(lambda: server.closed == [first.id])

    # The old server's ids mean nothing to a new one.
    server.stop()
    server = NotificationServer(session, markup)
    chip.command("fault TooHotD off")
    panel.wait_for("full")
    chip.command("fault OVP on")
    assert "OVP" in server.wait_for(1).body and not server.closed
    panel.stop()


def test_quiet_indicator_answers_only_clicks(indicator, program, session, daemon, simulator):
    daemon(config(simulated(simulator("max17260", charge="15%")), NO_ACTION))
    panel, server = Panel(session), NotificationServer(session)
    indicator("--no-notifications", "--symbolic")
    panel.wait_for("caution-symbolic")

    panel.click()
    assert server.wait_for(1).body == "main: 15 %, discharging"

    entry = configparser.ConfigParser()
    entry.read(SOURCE / "clients/indicator/gauged-indicator.desktop")
    second = subprocess.run([program.with_name(entry["Desktop Entry"]["Exec"])], capture_output=True,
                            text=True, timeout=waiting.TIMEOUT)
    assert second.returncode == 0 and "Already running" in second.stderr
    panel.stop()


def test_waybar_format(gaugectl, system_bus, daemon, simulator, tmp_path):
    def last_has(**wanted):
        def matching():
            return [line for line in map(parse_json, lines()[-1:]) if wanted.items() <= line.items()]

        return wait_until(matching, lambda: f"{wanted} in {lines()}")[0]

    with gaugectl.following(tmp_path / "out", "monitor", "--format", "waybar") as lines:
        assert "percentage" not in last_has(text="?", alt="battery-missing")

        gauged = daemon(config(simulated(simulator("max17260", charge="15%"), 'a"<b>'), NO_ACTION))
        line = last_has(text="15%", percentage=15, **{"class": ["discharging", "low"]})
        assert line["tooltip"].endswith('\na"&lt;b&gt;: 15 %, discharging')

        gauged.stop()
        assert "percentage" not in last_has(text="?", **{"class": ["unknown"]})
        gauged.start()
        last_has(text="15%")
        assert not any(parse_json(line).get("percentage") == 0 for line in lines())

    assert "waybar" in gaugectl("monitor", "--format", "i3", status=2).stderr
    assert "exclude" in gaugectl("monitor", "--format", "waybar", "--json", status=2).stderr
