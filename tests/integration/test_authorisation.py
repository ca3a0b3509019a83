"""Who may change things, tried by callers that really have no privileges."""

import os
import shutil
import subprocess

import pytest

from harness.alerts import ALERTS, stored_events
from harness.daemon import NAME, ROOT, battery_path, config, section, simulated
from harness.polkit import Polkit
from harness.rough_board import rough_board
from harness.waiting import TIMEOUT

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")

NOBODY = 65534
SETTINGS, IRREVERSIBLE = "org.gauged.change-settings", "org.gauged.irreversible"
CHARGING, PACKS = "org.gauged.control-charging", "org.gauged.authenticate-packs"
USE_LINK = "org.gauged.use-link"
CHARGER, GROUP, LINK = f"{NAME}.Charger", f"{NAME}.Group", f"{NAME}.Link"
MEMORY, AUTHENTICATION, POWER = f"{NAME}.Memory", f"{NAME}.Authentication", f"{NAME}.Power"
CHANGES = [
    (SETTINGS, ALERTS, "SetLimits", "a{sd}", "1", "charge-low", "10"),
    (SETTINGS, ALERTS, "ResetLimits"),
    (SETTINGS, f"{NAME}.Learned", "Save"),
    (SETTINGS, f"{NAME}.Learned", "Restore", "x", "0"),
    (SETTINGS, f"{NAME}.Learned", "Import", "ssda{sq}b", "pack", "model", "0", "0", "true"),
    (IRREVERSIBLE, f"{NAME}.Learned", "Forget"),
    (CHARGING, CHARGER, "SetManual", "ddu", "0.1", "4", "0"),
    (CHARGING, CHARGER, "ClearManual"),
    (CHARGING, CHARGER, "SetLimit", "dd", "80", "70"),
    (CHARGING, CHARGER, "EnableLimit", "b", "true"),
    (CHARGING, CHARGER, "ChargeFullOnce"),
    (CHARGING, GROUP, "Pause"),
    (CHARGING, GROUP, "Resume"),
    (CHARGING, GROUP, "SetChargerOnline", "b", "true"),
    (IRREVERSIBLE, MEMORY, "Try", "a{qq}", "0"),
    (IRREVERSIBLE, MEMORY, "Revert"),
    (IRREVERSIBLE, MEMORY, "Commit", "a{qq}sb", "0", "", "true"),
    (IRREVERSIBLE, MEMORY, "Lock", "usb", "1", "", "true"),
    (PACKS, AUTHENTICATION, "Enroll", "u", "1"),
    (PACKS, AUTHENTICATION, "Export"),
    (PACKS, AUTHENTICATION, "Import", "asb", "0", "false"),
    (PACKS, AUTHENTICATION, "Challenge", "aybayb", "0", "false", "0", "false"),
    (IRREVERSIBLE, AUTHENTICATION, "ChangeSecret", "saybsb", "lock", "0", "false", "", "true"),
    (SETTINGS, f"{NAME}.Forecast", "SetTemperature", "d", "20"),
    (SETTINGS, POWER, "SetHibernation", "b", "true"),
    (SETTINGS, POWER, "Restart"),
    (SETTINGS, POWER, "QuickStart"),
    (SETTINGS, POWER, "Wake"),
    (IRREVERSIBLE, POWER, "Reset", "s", ""),
    (IRREVERSIBLE, POWER, "ShutDown", "s", ""),
    (CHARGING, POWER, "OverrideFets", "bbs", "true", "false", ""),
    (IRREVERSIBLE, POWER, "OverrideFets", "bbs", "false", "true", ""),
    (IRREVERSIBLE, POWER, "ResetDevice", "ss", "soft", ""),
    (IRREVERSIBLE, POWER, "SwitchOff", "s", ""),
    (CHARGING, CHARGER, "ClearFault"),
    (CHARGING, CHARGER, "TestPresence"),
    *((USE_LINK, LINK, *call.split()) for call in (
        "Command s idle", "SetPin us 1 low", "SetCasePins as 0", "EnterUart usu 1 send 1", "LeaveUart",
        "Send ay 1 0", "Receive", "Cancel", "MeasureMoisture")),
    (IRREVERSIBLE, f"{NAME}.Registers", "Write", "qq", "1", "0"),
]

# Prints a line for each refusal, and stays connected.
FLOOD = f"""
from gi.repository import Gio, GLib
flags = Gio.DBusConnectionFlags.AUTHENTICATION_CLIENT | Gio.DBusConnectionFlags.MESSAGE_BUS_CONNECTION
address = GLib.getenv("DBUS_SYSTEM_BUS_ADDRESS")
connections = [Gio.DBusConnection.new_for_address_sync(address, flags, None, None) for _ in range(20)]
for connection in connections * 16:
    connection.call("{NAME}", "{battery_path('main')}", "{ALERTS}", "ResetLimits", None, None, 0, -1, None,
                    lambda *_: print(flush=True))
GLib.MainLoop().run()
"""


@pytest.fixture
def gauged(daemon, simulator):
    return daemon(config(simulated(simulator("max17260"))))


@pytest.fixture
def grouped(daemon, simulator):
    """A daemon that has every method in CHANGES."""
    return daemon(config(simulated(simulator("max17332")), simulated(simulator("max17332"), "other"),
                         simulated(simulator("max20357"), "bud", Chip="max20357"),
                         section("Group both", Batteries="main;other", ChargerOnline="dbus")))


@pytest.fixture
def polkit(system_bus, run_dir):
    return Polkit(system_bus, run_dir)


@pytest.fixture
def unprivileged(binaries, run_dir, cleanup):
    """Starts a command as another user, who may be unable to reach the build directory."""
    shutil.copy(binaries.gaugectl, run_dir)
    env = {"PATH": f"{run_dir}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8", "ASAN_OPTIONS": "exitcode=99",
           "DBUS_SYSTEM_BUS_ADDRESS": os.environ["DBUS_SYSTEM_BUS_ADDRESS"]}

    def start(*command):
        process = cleanup.enter_context(subprocess.Popen(
            ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups", *command],
            env=env, cwd="/", text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT))
        cleanup.callback(process.kill)
        return process

    return start


def finish(process, status):
    output, _ = process.communicate(timeout=TIMEOUT)
    assert process.returncode == status, output
    return output


def busctl(interface, *call):
    path = f"{ROOT}/groups/both" if interface == GROUP else battery_path("main")
    path = battery_path("bud") if interface == LINK else path
    return "busctl", "call", NAME, path, interface, *call


def limits(gauged):
    return gauged.properties(interface=ALERTS)["Limits"]


def test_anyone_may_read(gauged, unprivileged, polkit):
    for command in (["status"], ["alert"], ["history"], ["learned", "show"]):
        assert finish(unprivileged("gaugectl", *command), 0)
    assert polkit.waiting() == []


def test_without_polkit_only_root_may_change(grouped, unprivileged, gaugectl):
    gaugectl("alert", "main", "--charge-low", "20%")

    for _, *call in CHANGES:
        finish(unprivileged(*busctl(*call)), 1)
    output = finish(unprivileged("gaugectl", "alert", "main", "--charge-low", "10%"), 1)
    assert "polkit is not running" in output and "sudo" in output
    assert limits(grouped) == {"charge-low": 20}


def test_each_change_asks_for_its_action(grouped, unprivileged, polkit, gaugectl):
    gaugectl("alert", "main", "--charge-low", "20%")
    assert polkit.waiting() == []

    for action, *call in CHANGES:
        caller = unprivileged(*busctl(*call))
        question = polkit.next_question()
        assert (question.action, question.uid) == (action, NOBODY)
        question.answer(False)
        finish(caller, 1)

    assert limits(grouped) == {"charge-low": 20}


def test_bulk_transfers_ask_too(grouped, unprivileged, polkit):
    for command in ("send-file", "receive-file"):
        caller = unprivileged("gaugectl", "link", command, "-", "bud")
        polkit.next_question().answer(False)
        assert USE_LINK in finish(caller, 1)


def test_only_a_yes_allows(gauged, unprivileged, polkit):
    for reply, explanation in [(lambda question: question.answer(False), SETTINGS),
                               (lambda question: question.answer(False, challenge=True), "password"),
                               (lambda question: question.fail(), "polkit gave no answer")]:
        caller = unprivileged("gaugectl", "alert", "--charge-low", "10%")
        reply(polkit.next_question())
        assert explanation in finish(caller, 1)
        assert limits(gauged) == {}

    caller = unprivileged("gaugectl", "alert", "--charge-low", "10%")
    polkit.next_question().answer(True)
    finish(caller, 0)
    assert limits(gauged) == {"charge-low": 10}

    gauged.stop()
    assert stored_events(gauged, "name, actor", "kind = 'change'") == [("limits", f"uid {NOBODY}")]


def test_slow_polkit_blocks_nobody_else(gauged, unprivileged, polkit, gaugectl):
    slow = unprivileged("gaugectl", "alert", "--charge-low", "10%")
    question = polkit.next_question()

    gauged.next_poll()
    gaugectl("alert", "--charge-high", "90%")
    quick = unprivileged("gaugectl", "alert", "--voltage-low", "3V")
    polkit.next_question().answer(True)
    finish(quick, 0)

    question.answer(True)
    finish(slow, 0)
    assert limits(gauged) == {"charge-low": 10, "charge-high": 90, "voltage-low": 3}


def test_unanswered_question_is_withdrawn(daemon, simulator, unprivileged, polkit, run_dir, wait_until):
    board = rough_board(run_dir)
    gauged = daemon(config(simulated(simulator("max17260"))), board.env)
    caller = unprivileged("gaugectl", "alert", "--charge-low", "10%")
    question = polkit.next_question()

    board.uptime_shift = 121
    assert "polkit gave no answer" in finish(caller, 1)
    wait_until(lambda: polkit.waiting() or polkit.cancelled)
    assert question.name and polkit.cancelled == [question.name] and limits(gauged) == {}


def test_one_users_many_waiting_calls_block_nobody_else(gauged, unprivileged, polkit, gaugectl, wait_until):
    flood = unprivileged("/usr/bin/python3", "-c", FLOOD)
    for _ in range(20 * 16 - 16):
        assert flood.stdout.readline() == "\n"
    wait_until(lambda: len(polkit.waiting()) == 16)

    gaugectl("alert", "--charge-high", "90%")
    assert limits(gauged) == {"charge-high": 90}


def test_battery_or_daemon_goes_while_polkit_thinks(gauged, unprivileged, polkit, simulator):
    callers = [unprivileged("gaugectl", "alert", "--charge-low", "10%") for _ in range(2)]
    questions = [polkit.next_question() for _ in callers]

    gauged.reload(config(simulated(simulator("max17301"), "other")))
    questions[0].answer(True)
    gauged.next_poll("other")
    gauged.stop()

    output = "".join(finish(caller, 1) for caller in callers)
    assert "no longer configured" in output and "stopping" in output
