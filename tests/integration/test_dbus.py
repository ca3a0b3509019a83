"""The daemon's D-Bus interfaces."""

import math
from xml.etree import ElementTree

import pytest
from gi.repository import GLib

from harness.daemon import BATTERY, HISTORY, PROTECTOR, ROOT, battery_path, config, section, simulated
from harness.dumps import REPSOC, Dump
from harness.fake_i2c import DEVICE
from harness.paths import SOURCE
from harness.system_bus import PROPERTIES

EMITS_CHANGED = "annotation[@name='org.freedesktop.DBus.Property.EmitsChangedSignal']"


def describe(member):
    emits = member.find(EMITS_CHANGED)
    default_direction = "in" if member.tag == "method" else "out"
    return (member.get("type"), member.get("access"), "true" if emits is None else emits.get("value"),
            [(arg.get("name"), arg.get("type"), arg.get("direction", default_direction))
             for arg in member.iter("arg")])


def our_interfaces(xml):
    return {interface.get("name"): {(member.tag, member.get("name")): describe(member)
                                    for member in interface if member.tag != "annotation"}
            for interface in ElementTree.fromstring(xml).iter("interface")
            if interface.get("name").startswith("org.gauged.")}


def test_running_daemon_matches_the_xml(daemon, simulator):
    documented = {}
    for path in (SOURCE / "dbus").glob("org.gauged.*.xml"):
        documented |= our_interfaces(path.read_text())

    gauged = daemon(config(simulated(simulator("max17332")),
                           simulated(simulator("max20357"), "other", Chip="max20357"),
                           section("Group both", Batteries="main;other")))
    gauged.wait_for(Present=True)
    served = {}
    for path in [ROOT, *gauged.objects()]:
        served |= our_interfaces(gauged.call(path, "org.freedesktop.DBus.Introspectable", "Introspect")[0])

    assert BATTERY in served and served == documented


def test_protector_only_where_there_is_one(daemon):
    gauged = daemon(config(section("Battery cold", Bus=f"dump:{Dump('max17301-cold').path}"),
                           section("Battery plain", Bus=f"dump:{Dump('max17260-charging').path}")))
    gauged.wait_for("cold", Present=True, Faults=["TooColdC"])
    gauged.wait_for("plain", Present=True, Faults=[])

    objects = gauged.objects()
    protector = objects[battery_path("cold")][PROTECTOR]
    assert protector["Flags"] == ["TooColdC"] and protector["FlagsKnown"]
    assert PROTECTOR not in objects[battery_path("plain")]
    assert HISTORY in objects[battery_path("plain")]


def test_one_signal_per_poll_with_values(daemon, fake_i2c, signals, wait_until):
    i2c = fake_i2c(Dump("max17260-discharging").registers)
    gauged = daemon(config(section("Battery main", Bus=DEVICE, ReadOnly="yes")), i2c.env)
    gauged.next_poll()

    vcell = 0x09
    i2c.adapter.memory[0x36].update({REPSOC: 50 * 256, vcell: 0xB400})  # 3.6 V in steps of 78.125 uV
    gauged.wait_for(Percentage=50, VoltageVolts=3.6)
    wait_until(lambda: len(signals.changes(battery_path("main"), BATTERY)) >= 12, "12 signals")
    gauged.stop()

    changes = signals.changes(battery_path("main"), BATTERY)
    polls = sum(transfer.covers(REPSOC) for transfer in i2c.transfers)
    # Identification may read RepSOC, the first poll may precede the bus name, and the last was cut short.
    assert polls - 3 <= len(changes) <= polls
    assert len({change["UpdateTimeUSec"] for change in changes}) == len(changes)
    assert [change for change in changes if change.get("Percentage") == 50][0]["VoltageVolts"] == 3.6
    assert all(signal.arguments[2] == [] for signal in signals.named("PropertiesChanged"))


def test_unknown_is_nan_and_nothing_can_be_set(daemon, run_dir):
    gauged = daemon(config(section("Battery main", Bus=f"sim:{run_dir}/absent")))
    properties = gauged.properties()

    numbers = [value for value in properties.values() if isinstance(value, float)]
    assert numbers and all(map(math.isnan, numbers))
    assert (properties["State"], properties["UpdateTimeUSec"]) == ("unknown", 0)

    with pytest.raises(GLib.Error, match="PropertyReadOnly"):
        gauged.call(battery_path("main"), PROPERTIES, "Set", "ssv", BATTERY, "Percentage",
                    GLib.Variant("d", 1))
