"""The MAX20357's link to its case."""

import math
import random
import subprocess

import pytest
from gi.repository import GLib

from harness.daemon import NAME, section
from harness.dock import CHARGER, LINK
from harness.system_bus import PROPERTIES
from harness.waiting import TIMEOUT, wait_until

UPOWER = "org.freedesktop.UPower"
FAST = {"speed": 1000, "charge": "95%"}


def test_the_case_is_a_battery_that_does_not_power_the_system(dock, system_bus, gaugectl):
    device = dock(docked=True, sections=section("Desktop", UPower="replace"))

    def upower(path):
        return system_bus.call(UPOWER, path, PROPERTIES, "GetAll", "s", f"{UPOWER}.Device")[0]

    def peripherals():
        paths = system_bus.call(UPOWER, "/org/freedesktop/UPower", UPOWER, "EnumerateDevices")[0]
        return [found for found in map(upower, paths) if not found["PowerSupply"]]

    device.chip.command("case charge 3%")
    device.gauged.wait_for("main-case", Percentage=3, CaseOf="main")
    assert [found["Percentage"] for found in peripherals()] == [3]
    display = upower("/org/freedesktop/UPower/devices/DisplayDevice")
    assert display["Percentage"] > 30 and display["WarningLevel"] == 1
    assert gaugectl.json("link")["case_percentage"] == 3

    device.chip.command("case charge unknown")
    assert math.isnan(device.gauged.wait_for("main-case", Trusted=False, Present=True)["Percentage"])
    assert not peripherals()

    device.chip.command("undock")
    device.wait_for(LINK, State="undocked")
    device.chip.command("case flat on")
    device.chip.command("dock")
    device.wait_for(LINK, CaseFlat=True)
    assert "flat" in gaugectl("status").stdout


def test_a_routine_poll_takes_at_most_four_transfers(dock):
    device = dock(docked=True, chip={"speed": 0})

    def transfers_of_a_poll():
        device.chip.log()
        device.gauged.next_poll()
        log = device.chip.log()
        first, second = [i for i, line in enumerate(log) if line.startswith("15 r 00")][:2]
        return second - first

    wait_until(lambda: transfers_of_a_poll() <= 4)


def test_intb_brings_changes_without_a_poll(dock):
    device = dock(poll="1h", InterruptGpio="sim:{socket}")
    device.chip.command("dock")
    device.wait_for(LINK, State="docked")
    device.chip.command("case send 01")
    device.wait_for(LINK, MessagesWaiting=1)
    device.chip.command("case reset soft")
    wait_until(lambda: device.gauged.log_lines("have them back"))
    device.wait_for(CHARGER, State="constant-current")
    wait_until(lambda: device.get("intb") == "1")
    assert not device.gauged.log_lines("INTb line")


def test_commands_and_their_results(dock, gaugectl):
    device = dock(docked=True, chip={"speed": 10})
    gaugectl("link", "command", "reset-gauge")
    gaugectl("link", "case-pins", "low", "high", "input", "low")
    assert device.chip.command("case requests") == "80 03; 83 49"

    messages = set()
    for code in ("10", "11", "12", "14", "15", "18", "19", "1B", "1C", "1D", "77"):
        device.chip.command(f"case result {code}")
        words, found, _ = gaugectl("link", "command", "reset-gauge", status=1).stderr.partition(f"{code}h")
        assert found
        messages.add(words)
    assert len(messages) == 11

    assert gaugectl.json("link", "command", "idle")["connected"]
    device.wait_for(LINK, State="idle")
    assert "resume" in gaugectl("link", "send", "x", status=1).stderr
    assert gaugectl.json("link", "command", "resume")["state"] == "docked"


def test_refusals_and_pins_outlast_a_reset(dock, gaugectl):
    device = dock(docked=True, RefuseRequests="idle, seal", chip={"speed": 10})
    device.chip.command("gpio f")
    assert gaugectl.json("link", "pin", "2", "low")["pins"][1] == "low"
    device.chip.command("case reset soft")

    wait_until(lambda: device.gauged.log_lines("have them back"))
    assert (device.byte(0x36), device.byte(0x59)) == (0x50, 0x11)
    assert gaugectl.json("link")["refused_requests"] == ["seal", "idle"]


def test_mailbox(dock, gaugectl, signals):
    device = dock(docked=True, chip={"speed": 10})
    device.chip.command("case send 5ec2e7001b")
    device.chip.command(f"case send {'ab' * 128}")
    device.wait_for(LINK, MessagesWaiting=1)

    device.chip.command("case refuse 3")
    gaugectl("link", "send", "hello")
    gaugectl("link", "send", "--hex", "00 ff")
    assert device.chip.command("case received") == "68656c6c6f; 00ff"
    assert "128" in gaugectl("link", "send", "x" * 129, status=1).stderr

    device.wait_for(LINK, MessagesWaiting=2)
    assert gaugectl("link", "receive").stdout == "^\\xc2\\xe7\\x00\\x1b\n" + "\\xab" * 128 + "\n"
    assert gaugectl.json("link", "receive") == {"messages": []}
    assert "94, 194, 231" not in repr(signals.named("PropertiesChanged") + signals.named("Alert"))

    device.chip.command("case lose 1")
    assert "may or may not" in gaugectl("link", "send", "x", status=1).stderr


@pytest.fixture
def link_file(binaries, cleanup):
    def start(*arguments, **options):
        process = subprocess.Popen([binaries.gaugectl, "link", *map(str, arguments)], text=True,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        cleanup.enter_context(process)
        cleanup.callback(process.kill)
        return process

    return start


def case_sends(device, path):
    wait_until(lambda: not device.byte(0x36) & 0x80, "bulk transfers to be allowed")
    device.chip.command(f"case send-file {path}")


def test_a_megabyte_each_way(dock, link_file, run_dir):
    device = dock(docked=True, chip=FAST, InterruptGpio="sim:{socket}")
    data = random.Random(1).randbytes(2**20 + 5)
    (run_dir / "data").write_bytes(data)
    device.chip.command("case refuse 2")
    device.chip.command("case refuse-every 97")

    assert link_file("send-file", run_dir / "data").communicate(timeout=10 * TIMEOUT) \
        == (f"Sent {len(data)} bytes.\n", "")
    device.chip.command(f"case save {run_dir}/there")
    assert (run_dir / "there").read_bytes() == data and device.get("line") == "free"

    receiver = link_file("receive-file", run_dir / "back")
    case_sends(device, run_dir / "data")
    assert receiver.communicate(timeout=10 * TIMEOUT) == (f"Received {len(data)} bytes.\n", "")
    assert (run_dir / "back").read_bytes() == data and device.get("line") == "free"


@pytest.mark.parametrize("direction", ["send-file", "receive-file"])
def test_undocking_in_mid_transfer(dock, link_file, gaugectl, run_dir, direction):
    device = dock(docked=True, chip=FAST)
    (run_dir / "data").write_bytes(bytes(100_000))
    device.chip.command("case undock-after 20")
    process = link_file(direction, run_dir / ("data" if direction == "send-file" else "back"))
    if direction == "receive-file":
        case_sends(device, run_dir / "data")

    complaint = process.communicate(timeout=TIMEOUT)[1]
    assert process.returncode == 1 and "After 2" in complaint and "dock" in complaint
    device.chip.command("dock")
    device.wait_for(LINK, State="docked", Transfer="")
    gaugectl("link", "send", "again")
    assert device.get("line") == "free"


@pytest.mark.parametrize("end", ["cancel", "reload", "stop", "crash", "lost packet"])
def test_the_line_is_always_freed(dock, link_file, gaugectl, end):
    device = dock(docked=True, chip=FAST)
    process = link_file("send-file", "-", stdin=subprocess.PIPE)
    process.stdin.write("x" * 300)
    process.stdin.flush()
    device.wait_for(LINK, Transfer="send", TransferredBytes=300)
    assert device.get("line") == "fifo-out"

    if end == "cancel":
        gaugectl("link", "cancel")
    elif end == "reload":
        device.gauged.reload()
    elif end == "stop":
        device.gauged.stop()
    elif end == "crash":
        device.gauged.kill()
        device.gauged.start()
    else:
        device.chip.command("case lose 2")
        process.stdin.write("y")
        process.stdin.flush()

    assert process.wait(TIMEOUT) == 1
    wait_until(lambda: device.get("line") == "free")


def test_the_rest_of_a_transfer_is_not_taken_for_a_whole_one(dock, link_file, gaugectl, run_dir):
    device = dock(docked=True, chip={"speed": 1})
    data = random.Random(2).randbytes(100_000)
    (run_dir / "data").write_bytes(data)
    receiver = link_file("receive-file", run_dir / "first")
    case_sends(device, run_dir / "data")
    wait_until(lambda: (run_dir / "first").stat().st_size)
    gaugectl("link", "cancel")
    assert receiver.wait(TIMEOUT) == 1

    assert "the rest" in gaugectl("link", "receive", status=1).stderr
    device.chip.command("set speed 1000")
    assert "only the rest" in gaugectl("link", "receive-file", run_dir / "second", status=1).stderr
    assert (run_dir / "first").read_bytes() + (run_dir / "second").read_bytes() == data
    assert device.get("line") == "free"


def test_uart(dock, gaugectl):
    device = dock(docked=True, chip={"speed": 0})
    assert gaugectl.json("link", "uart", "send", "--channel", "2")["state"] == "uart"
    assert (device.chip.command("case requests"), device.byte(0x21)) == ("86 04", 0x75)
    gaugectl("link", "uart", "off")
    assert device.byte(0x21) == 0x40

    device.chip.command("advance 2s")
    gaugectl("link", "uart", "receive", "--channel", "1")
    device.chip.command("advance 2s")
    wait_until(lambda: device.gauged.log_lines("UART mode has timed out"))
    device.chip.command("advance 2s")
    device.wait_for(LINK, State="docked")
    assert device.byte(0x21) == 0x40


@pytest.mark.parametrize("seed", range(2))
def test_no_unconfirmed_request_does_harm(dock, seed):
    """The simulator counts a cleared Stay_ON or link enable, and an unread packet, as violations."""
    chance = random.Random(seed)
    device = dock(docked=True, chip={"speed": 100}, ChargeCurrent="60mA")
    power = f"{NAME}.Power"
    requests = [
        *((LINK, "Command", "s", word) for word in ("idle", "resume", "resume", "free", "reset", "seal")),
        (LINK, "Send", "ay", b"x"), (LINK, "Receive"), (LINK, "Cancel"), (LINK, "MeasureMoisture"),
        (LINK, "SetPin", "us", 1, "low"), (LINK, "SetPin", "us", 0x35 - 0x57 + 2**32, "low"),
        (LINK, "SetCasePins", "as", ["low"] * 4), (LINK, "EnterUart", "usu", 1, "send", 1),
        (LINK, "LeaveUart"),
        (CHARGER, "SetManual", "ddu", 0.4, 4.6, 0), (CHARGER, "SetManual", "ddu", 0.03, 4.1, 0),
        (CHARGER, "ClearManual"), (CHARGER, "ClearFault"), (CHARGER, "TestPresence"),
        (CHARGER, "SetLimit", "dd", 30.0, 25.0), (CHARGER, "EnableLimit", "b", False),
        (power, "ResetDevice", "ss", "soft", "yes"), (power, "SwitchOff", "s", ""),
        (power, "ShutDown", "s", ""), (power, "Reset", "s", ""),
        (f"{NAME}.Registers", "Write", "qq", 0x11A, 0),
    ]
    sent, received = [], []

    def receive():
        received.extend(bytes(message) for message in device.call(LINK, "Receive")[0])
        return len(received) >= len(sent)

    for number in range(150):
        if chance.random() < 0.2:
            sent.append(number.to_bytes(2, "big"))
            device.chip.command(f"case send {sent[-1].hex()}")
        if chance.random() < 0.2:
            device.chip.command(chance.choice(["dock", "dock", "undock", "case refuse 2", "case lose 1",
                                               f"inject {chance.randint(1, 20)} nak"]))
        request = chance.choice(requests)
        try:
            receive() if request[1] == "Receive" else device.call(*request)
        except GLib.Error as error:
            assert "NoReply" not in error.message, request

    for command in ("inject off", "undock", "advance 2s", "dock"):
        device.chip.command(command)
    wait_until(receive)
    assert received == sent and device.get("dropped") == "0"
    assert device.byte(0x1A) & 0x02 and device.byte(0x35) & 0x80
    assert (device.get("soft-resets"), device.get("hard-resets"), device.get("power")) == ("0", "0", "on")
    assert 0 < float(device.get("peak-current")) <= 0.06 and float(device.get("peak-voltage")) <= 4.2
