"""Clients that misbehave, and a bus that goes away."""

import csv
import io
import math
import os
import socket
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from gi.repository import Gio, GLib

from harness.api import methods, path_of
from harness.daemon import HISTORY, NAME, ROOT, battery_path, config, section, simulated
from harness.dock import CELL, LINK
from harness.rough_board import GOOD, STALLED, rough_board
from harness.system_bus import SystemBus
from harness.waiting import TIMEOUT, wait_until

UPOWER = "org.freedesktop.UPower"
UPOWER_METHODS = [("GetHistory", ["s", "u", "u"]), ("GetStatistics", ["s"]),
                  ("EnableChargeThreshold", ["b"]),
                  ("Refresh", [])]
ALL_TIME = ("xxu", -2**63, 2**63 - 1, 0)
HUGE = "x" * 300_000

# For each type: empty, huge, negative, and not a number.
ODD = {
    "b": [False] * 4,
    "d": [0.0, math.inf, -1e308, math.nan],
    "h": [0, 0, -1, 99],
    "q": [0, 0xFFFF, 0x8000, 0x1FF],
    "u": [0, 2**32 - 1, 2**31, 1],
    "x": [0, 2**63 - 1, -2**63, -1],
    "s": ["", HUGE, "-1", "NaN%s%n\x1b" * 500],
    "as": [[], [""] * 40_000, ["-1"] * 4, ["NaN"]],
    "ay": [b"", HUGE.encode(), b"\xff" * 20, b"\0"],
    "a{qq}": [{}, dict.fromkeys(range(0x200), 0xFFFF), {0x8000: 0}, {0x19E: 0xFFFF}],
    "a{sd}": [{}, {HUGE: 1.0}, {"charge-low": -math.inf}, {"charge-low": math.nan}],
    "a{sq}": [{}, {HUGE: 1}, {"RComp0": 0x8000}, {"NaN": 0}],
}


@pytest.fixture
def everything(daemon, simulator):
    """A daemon that has every interface."""
    def start(env=None):
        pack, other, bud = (simulator(part, speed=50, serial=serial)
                            for serial, part in enumerate(["max17332", "max17332", "max20357"], 1))
        bud.command("dock")
        gauged = daemon(config(simulated(pack), simulated(other, "other"),
                               simulated(bud, "bud", **CELL, ChargeCurrent="50mA"),
                               section("Group both", Batteries="main;other", ChargerOnline="dbus"),
                               section("Desktop", UPower="replace")), env)
        gauged.wait_for("bud", Trusted=True)
        return gauged

    return start


def every_method():
    for interface, method, types in methods():
        yield NAME, path_of(interface, "bud" if interface == "Link" else "main"), f"{NAME}.{interface}", \
            method, types
    for method, types in UPOWER_METHODS:
        yield UPOWER, "/org/freedesktop/UPower/devices/battery_main", f"{UPOWER}.Device", method, types


def message_for(name, path, interface, method, signature, *arguments):
    message = Gio.DBusMessage.new_method_call(name, path, interface, method)
    message.set_body(GLib.Variant(f"({signature})", arguments))
    return message


def connect(bus):
    flags = Gio.DBusConnectionFlags.AUTHENTICATION_CLIENT | Gio.DBusConnectionFlags.MESSAGE_BUS_CONNECTION
    return Gio.DBusConnection.new_for_address_sync(bus.address, flags, None, None)


def error_of(connection, message):
    """The name of the error, or None."""
    if "h" in message.get_signature():
        message.set_unix_fd_list(Gio.UnixFDList.new_from_array([os.open(os.devnull, os.O_RDWR)]))
    reply, _ = connection.send_message_with_reply_sync(message, 0, TIMEOUT * 1000, None)

    assert not reply.get_error_name() or len(reply.get_body()[0]) < 5000
    return reply.get_error_name()


def test_odd_arguments(everything, system_bus):
    gauged = everything()
    for *target, types in every_method():
        for column in range(4 if types else 0):
            arguments = [ODD[kind][column] for kind in types]
            error = error_of(system_bus.connection, message_for(*target, "".join(types), *arguments))

            assert "NoReply" not in (error or ""), (target, column)
            assert error or len(repr(arguments)) < 100_000, (target, column)

        for signature, *arguments in [("v", GLib.Variant("i", 1)),
                                      ("i" * 5, *range(5))] + [("",)] * bool(types):
            error = error_of(system_bus.connection, message_for(*target, signature, *arguments))
            assert error == "org.freedesktop.DBus.Error.InvalidArgs", target

    assert gauged.next_poll()["Trusted"] and gauged.next_poll("bud")["Trusted"]


def test_callers_that_vanish(everything, system_bus):
    gauged = everything()
    descriptors = f"/proc/{gauged.process.pid}/fd"
    wait_until(lambda: (gauged.state_dir / "gauged.db-wal").exists())
    gauged.call(battery_path("main"), HISTORY, "GetSamples", *ALL_TIME)
    before = len(os.listdir(descriptors))

    for *target, types in every_method():
        connection = connect(system_bus)
        message = message_for(*target, "".join(types),
                              *(1 if kind == "u" else ODD[kind][0] for kind in types))
        if "h" in types:
            message.set_unix_fd_list(Gio.UnixFDList.new_from_array([socket.socketpair()[0].detach()]))
        connection.send_message(message, 0)
        connection.flush_sync(None)
        connection.close_sync(None)

    gauged.call(battery_path("bud"), LINK, "LeaveUart")
    wait_until(lambda: len(os.listdir(descriptors)) <= before, "the descriptors to be closed")
    assert gauged.next_poll()["Present"]


@pytest.mark.parametrize("interface, method, arguments", [(HISTORY, "GetSamples", ALL_TIME),
                                                          (f"{NAME}.Alerts", "ResetLimits", ("",))])
def test_thousands_of_calls_are_refused_at_once(everything, system_bus, run_dir, interface, method,
                                                arguments):
    """The disk stands still, so that no call can end. Only the flood's own connection suffers."""
    board = rough_board(run_dir)
    gauged = everything(board.env)
    flood, context, errors = connect(system_bus), GLib.MainContext.new(), []

    def note(connection, result):
        errors.append(connection.send_message_with_reply_finish(result).get_error_name())

    def answered(count):
        while context.iteration(False):
            pass
        return len(errors) >= count

    board.disk = STALLED
    try:
        system_bus.connection.send_message(message_for(NAME, battery_path("main"), f"{NAME}.Alerts",
                                                       "ResetLimits", ""), 0)
        wait_until(lambda: board.n_held_up)
        context.push_thread_default()
        for batch in range(1, 21):  # The bus itself allows 128 at a time.
            for _ in range(100):
                flood.send_message_with_reply(message_for(NAME, battery_path("main"), interface, method,
                                                          *arguments), 0, TIMEOUT * 1000, None, note)
            wait_until(lambda: answered(100 * batch - 16))
        context.pop_thread_default()

        assert errors == ["org.freedesktop.DBus.Error.LimitsExceeded"] * (2000 - 16)
        assert gauged.next_poll()["Present"]
    finally:
        board.disk = GOOD

    gauged.call(battery_path("main"), interface, method, *arguments)
    wait_until(lambda: answered(2000))
    assert errors[-16:] == [None] * 16


def test_a_client_that_never_reads(everything, system_bus):
    gauged = everything()
    with socket.socket(socket.AF_UNIX) as deaf:
        deaf.connect(system_bus.address.partition("=")[2])
        deaf.sendall(b"\0AUTH EXTERNAL %s\r\nBEGIN\r\n" % str(os.geteuid()).encode().hex().encode())
        calls = [message_for("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "Hello", "")]
        for _ in range(500):
            calls.append(message_for(NAME, ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects",
                                     ""))
            calls.append(message_for(NAME, battery_path("main"), HISTORY, "GetSamples", *ALL_TIME))

        for serial, message in enumerate(calls, 1):
            message.set_serial(serial)
            deaf.sendall(message.to_blob(0))
            if serial % 50 == 0:
                assert gauged.properties()["Present"]

        assert gauged.call(battery_path("main"), HISTORY, "GetSamples", *ALL_TIME)[0]
        assert len(deaf.recv(2**20)) > 100_000  # It was answered, and had read nothing.


def test_the_bus_restarts(dock, system_bus, run_dir, cleanup):
    """gauged puts things back and exits with a failure, for its service manager to start it again."""
    device = dock(Watchdog="hard")
    device.wait_for(LINK, Watchdog="hard")
    gauged = device.gauged
    before = gauged.call(battery_path("main"), HISTORY, "GetSamples", *ALL_TIME)[0]

    system_bus.stop()
    assert gauged.process.wait(TIMEOUT) == 1 and device.byte(0x3C) & 0x0C == 0

    (run_dir / "system.d").rename(run_dir / "old.d")
    gauged.bus = SystemBus(run_dir)
    cleanup.callback(gauged.bus.stop)
    gauged.start()
    after = gauged.call(battery_path("main"), HISTORY, "GetSamples", *ALL_TIME)[0]
    assert before and [row[0] for row in after[:len(before)]] == [row[0] for row in before]
    gauged.stop()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
def test_a_user_may_not_keep_the_bus_busy(daemon, simulator, cleanup):
    daemon(config(simulated(simulator("max17260"))))
    loop = f"""
from gi.repository import Gio, GLib
bus = Gio.bus_get_sync(Gio.BusType.SYSTEM)
for number in range(100000):
    try:
        bus.call_sync("{NAME}", "{battery_path('main')}", "{NAME}.Alerts", "ResetLimits", None, None, 0, -1)
    except GLib.Error as error:
        if "a second" in error.message:
            break
print(number)
"""
    output = subprocess.check_output([sys.executable, "-c", loop], user=65534, cwd="/", timeout=4 * TIMEOUT)
    assert 100 <= int(output) < 99999


def test_names_stay_text(daemon, simulator, gaugectl, run_dir):
    name, pack = "=1+'\"<b>&\\n%s{}", "x') OR 1=1 --"
    gauged = daemon(config(simulated(simulator("max17260", speed=1), name, GaugeLocation="board",
                                     PackName=pack)))
    gauged.wait_for(name, Pack=f"pack:{pack}")
    gaugectl("alert", name, "--charge-low", "10%")
    wait_until(lambda: gaugectl.json("history", name)["samples"])

    battery, = gaugectl.json("status")["batteries"]
    assert battery["name"] == name and battery["pack"].endswith(pack)
    event, = csv.DictReader(io.StringIO(gaugectl("events", name, "--kind=change", "--format=csv").stdout))
    assert (event["subject"], event["pack"]) == (f"'{name}", battery["pack"])
    assert name in "".join(ElementTree.fromstring(gaugectl("history", name,
                                                           "--format=svg").stdout).itertext())
    assert 'battery="=1+\'\\"<b>&\\\\n%s{}"' in gaugectl("metrics").stdout
    assert "<b>&" not in gaugectl("health", name, "--html", "-").stdout
    assert name in gaugectl("status").stdout
