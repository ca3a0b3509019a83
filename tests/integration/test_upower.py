"""org.freedesktop.UPower, through upower's own clients and beside its own daemon."""

import os
import re
import subprocess
import sys

import pytest
from gi.repository import GLib

from harness.daemon import config, section, simulated
from harness.logind import BUS, Logind
from harness.paths import SOURCE
from harness.supply import UPOWER, UPOWER_ROOT, Plug, settle, upower_device, upower_root
from harness.waiting import TIMEOUT, wait_until

UPOWERD = "/usr/libexec/upowerd"
DISCHARGING, PENDING_CHARGE = 2, 5
needs_upower = pytest.mark.skipif(not os.path.exists(UPOWERD), reason="upower is not installed")

# Through ctypes: under PyGObject, the library's arrays lose their items before Python sees them.
HISTORY_CLIENT = """
from ctypes import CDLL, POINTER, Structure, c_double, c_uint, c_void_p
class Array(Structure):
    _fields_ = [("items", POINTER(c_void_p)), ("length", c_uint)]
up = CDLL("libupower-glib.so.3")
up.up_client_new.restype, up.up_history_item_get_value.restype = c_void_p, c_double
def items(function, *arguments):
    function.restype = POINTER(Array)
    array = function(*arguments).contents
    return [c_void_p(item) for item in array.items[:array.length]]
device, = items(up.up_client_get_devices2, c_void_p(up.up_client_new()))
history = items(up.up_device_get_history_sync, device, b"charge", 600, 1000, None, None)
print(*(round(up.up_history_item_get_value(item)) for item in history))
print(len(items(up.up_device_get_statistics_sync, device, b"discharging", None, None)))
"""


@pytest.fixture
def start(daemon):
    return lambda *batteries, mode="replace": daemon(
        config(section("Desktop", UPower=mode, CriticalAction="none"), *batteries))


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, timeout=TIMEOUT).stdout


def spawn(cleanup, command, **options):
    process = cleanup.enter_context(subprocess.Popen(command, **options))
    cleanup.callback(process.terminate)
    return process


def is_owned(bus):
    return bus.call(*BUS, "NameHasOwner", "s", UPOWER)[0]


@needs_upower
def test_upower_command(start, simulator, cleanup, run_dir):
    chip = simulator("max17301", charge="50%")
    start(simulated(chip, ChargerOnline=Plug(run_dir).setting))
    dump = " ".join(output_of("upower", "--dump").split())
    for text in ("battery_main", "line_power_main", "model: MAX17301", "state: discharging",
                 "percentage: 50%", "energy-full: 11.1 Wh", "online: no", "on-battery: yes"):
        assert text in dump

    log = run_dir / "monitor"
    with log.open("w") as output:
        spawn(cleanup, ["stdbuf", "-oL", "upower", "--monitor-detail"], stdout=output)
    wait_until(lambda: "Monitoring" in log.read_text(), "the monitor")
    settle(chip, current="1A")
    wait_until(lambda: re.search(r"state: +charging", log.read_text()), log.read_text)


@needs_upower
def test_history_through_libupower_glib(start, simulator):
    chip = simulator("max17301", charge="50%")
    gauged = start(simulated(chip))
    gauged.next_poll()
    settle(chip, charge="47%")

    def client_sees_the_change():
        values, statistics = output_of(sys.executable, "-c", HISTORY_CLIENT).splitlines()
        assert (values.split()[-1], statistics) == ("50", "101")
        return values.split()[0] == "47"

    wait_until(client_sees_the_change)
    for arguments in (("charge", 600, 0), ("mood", 600, 10)):
        with pytest.raises(GLib.Error, match="UPower.GeneralError"):
            upower_device(gauged.bus, "battery_main").call("GetHistory", "suu", *arguments)


def test_hot_plug_never_shows_zero(start, simulator, signals, system_bus):
    chip = simulator("max17301", charge="50%")
    start(simulated(chip))
    chip.command("unplug")
    upower_device(system_bus).wait_for(IsPresent=False, Percentage=pytest.approx(50, abs=1))
    assert upower_root(system_bus).call("EnumerateDevices") == []
    chip.command("plug")
    upower_device(system_bus).wait_for(IsPresent=True)

    path = f"{UPOWER_ROOT}/devices/battery_main"
    assert [signals.named(name)[-1].arguments for name in ("DeviceRemoved", "DeviceAdded")] == [(path,)] * 2
    assert all(s.arguments[1].get("Percentage") != 0 for s in signals.named("PropertiesChanged"))


def test_line_power(start, simulator, system_bus, run_dir):
    chip, plug = simulator("max17301", charge="50%", current="0mA"), Plug(run_dir)
    start(simulated(chip, ChargerOnline=plug.setting))
    upower_root(system_bus).wait_for(OnBattery=True)
    plug.set(True)
    upower_device(system_bus, "line_power_main").wait_for(Type=1, Online=True)
    upower_root(system_bus).wait_for(OnBattery=False)
    upower_device(system_bus).wait_for(State=PENDING_CHARGE, EnergyRate=0)


def test_packs_combine_by_energy_and_feeding_is_no_load(start, simulator, system_bus):
    big = simulator("max17301", capacity="3000mAh", charge="80%", current="-1A")
    small = simulator("max17301", capacity="1000mAh", charge="40%", current="500mA", serial=2)
    start(simulated(big), simulated(small, "small"))
    watts = float(big.command("get voltage")) - 0.5 * float(small.command("get voltage"))
    upower_device(system_bus).wait_for(State=DISCHARGING, Percentage=pytest.approx(70, abs=0.5),
                                       EnergyRate=pytest.approx(watts, rel=0.02))


def test_lid(start, simulator, system_bus, run_dir, cleanup):
    logind = cleanup.enter_context(Logind(system_bus, run_dir))
    start(simulated(simulator("max17301")))
    for closed in (True, False):
        logind.set_lid(closed)
        upower_root(system_bus).wait_for(LidIsPresent=True, LidIsClosed=closed)


@needs_upower
def test_auto_yields_to_an_installed_upowerd(start, simulator, system_bus):
    gauged = start(simulated(simulator("max17301")), mode="auto")
    assert gauged.log_lines("upowerd is installed") and not is_owned(system_bus)


def test_auto_serves_without_upowerd(binaries, monkeypatch, run_dir, start, simulator, system_bus):
    if subprocess.run("unshare -cm --keep-caps mount -t tmpfs none /usr/libexec".split()).returncode:
        pytest.skip("no private mount namespace")

    wrapper = run_dir / "gauged"
    wrapper.write_text("#!/bin/sh\nexec unshare -cm --keep-caps sh -c "
                       """'mount -t tmpfs none /usr/libexec && exec "$0" "$@"' """
                       f"""'{binaries.gauged}' "$@"\n""")
    wrapper.chmod(0o755)
    monkeypatch.setattr(binaries, "gauged", wrapper)
    gauged = start(simulated(simulator("max17301")), mode="auto")
    assert gauged.log_lines("in place of upowerd") and is_owned(system_bus)


def documented_differences():
    """The (object, property) pairs in the manual's table."""
    manual = (SOURCE / "docs/desktop.md").read_text()
    rows = re.findall(r"^\| (root|battery|display|line) \| ([^|]*)\|", manual, re.M)
    return {(kind, name) for kind, names in rows for name in re.findall(r"`(\w+)`", names)}


def snapshot(bus):
    objects = {"root": upower_root(bus), "display": upower_device(bus)}
    for path in objects["root"].call("EnumerateDevices"):
        name = path.rpartition("/")[2]
        objects[name.partition("_")[0]] = upower_device(bus, name)
    return {(kind, name): value for kind, watched in objects.items()
            for name, value in watched.properties().items()}


def sysfs_description(**supplies):
    return "".join(f"P: /devices/{name}\nE: SUBSYSTEM=power_supply\n"
                   + "".join(f"A: {key}={value}\n" for key, value in attributes.items()) + "\n"
                   for name, attributes in supplies.items())


@needs_upower
@pytest.mark.parametrize("percent, milliamps, status, warning", [
    (70, -500, "Discharging", 1), (15, -500, "Discharging", 3), (4, -500, "Discharging", 4),
    (40, 1000, "Charging", 1), (50, 0, "Not charging", 1), (100, 0, "Full", 1),
])
def test_same_as_upowerd(start, simulator, system_bus, run_dir, cleanup,
                         percent, milliamps, status, warning):
    cleanup.enter_context(Logind(system_bus, run_dir))
    chip = simulator("max17301", charge=f"{percent}%", current=f"{milliamps}mA")
    online, volts = milliamps >= 0, float(chip.command("get voltage"))
    (run_dir / "sysfs").write_text(sysfs_description(**{
        "main-charger": dict(type="Mains", online=int(online)),
        "main": dict(type="Battery", present=1, status=status, capacity=percent, technology="Li-ion",
                     manufacturer="Maxim", model_name="MAX17301", voltage_now=round(volts * 1e6), temp=250,
                     energy_full=11100000, energy_full_design=11100000, energy_now=111000 * percent,
                     power_now=round(abs(milliamps) * volts * 1e3), voltage_min_design=3700000)}))
    upowerd = spawn(cleanup, ["umockdev-run", "-d", run_dir / "sysfs", "--", UPOWERD],
                    env={**os.environ, "UPOWER_HISTORY_DIR": str(run_dir)})
    wait_until(lambda: is_owned(system_bus) and len(upower_root(system_bus).call("EnumerateDevices")) == 2)
    upower_device(system_bus).wait_for(WarningLevel=warning, IsPresent=True)
    theirs = snapshot(system_bus)

    start(simulated(chip, ChargerOnline=Plug(run_dir, online).setting))
    upowerd.wait(TIMEOUT)
    upower_device(system_bus).wait_for(WarningLevel=warning)
    ours = snapshot(system_bus)

    def agree(key):
        if key[1] == "UpdateTime":
            return abs(ours[key] - theirs[key]) < 3 * TIMEOUT
        return ours[key] == pytest.approx(theirs[key], rel=0.02)

    assert theirs.keys() <= ours.keys()
    compared = theirs.keys() - documented_differences()
    assert not {key: (ours[key], theirs[key]) for key in compared if not agree(key)}
