"""What gauged does on an I2C adapter."""

import errno
import math

import pytest

from harness import dumps
from harness.daemon import BATTERY, battery_path, config, section
from harness.dumps import REPCAP, REPSOC, Dump, close_to
from harness.fake_i2c import DEVICE

# MAX17332 datasheet, the table of slave addresses, as 7-bit values.
ADDRESS_PAIRS = [(0x36, 0x0B), (0x76, 0x4B), (0x32, 0x0F), (0x72, 0x4F)]


def poll_starts(i2c):
    """Every poll reads RepSOC once."""
    return [i for i, t in enumerate(i2c.transfers) if t.address == 0x36 and t.covers(REPSOC)]


@pytest.mark.parametrize("name", dumps.ONE_PER_FAMILY + ["max17201-1s-charging", "real-max17330-1"])
def test_routine_poll_takes_at_most_four_transfers(daemon, fake_i2c, wait_until, name):
    dump = Dump(name)
    i2c = fake_i2c(dump.registers)
    battery = section("Battery main", Bus=DEVICE, ReadOnly="yes", **dump.settings)
    daemon(config(battery, poll="10ms"), i2c.env)

    # The learned parameters are archived once, some time after the start.
    def transfers_of_the_last_polls():
        starts = poll_starts(i2c)[-11:]
        return [later - earlier for earlier, later in zip(starts, starts[1:])]

    wait_until(lambda: len(counts := transfers_of_the_last_polls()) == 10 and max(counts) <= 4,
               lambda: f"ten polls in a row of at most 4 transfers, not {transfers_of_the_last_polls()}")
    assert not i2c.writes


@pytest.mark.parametrize("smbus_only", [False, True])
def test_byte_wide_block_of_the_max20357(daemon, fake_i2c, gaugectl, wait_until, smbus_only):
    i2c = fake_i2c(Dump("max20357-charging").registers, smbus_only)
    main = dict.fromkeys(range(0x80), 0)
    main |= {0x00: 0x11, 0x01: 0x82, 0x02: 0x04, 0x06: 0x80, 0x3A: 55, 0x3B: 0x80}
    i2c.adapter.memory[0x15] = main
    i2c.adapter.byte_wide.add(0x15)

    battery = gaugectl.json("probe", "--bus", DEVICE, "--chip", "max20357", env=i2c.env)
    assert (battery["charger"]["state"], battery["link"]["case_percentage"]) == ("constant-current", 55)
    assert not [t for t in i2c.transfers if t.address == 0x15 and any(map(t.covers, range(0x08, 0x0E)))]

    daemon(config(section("Battery main", Bus=DEVICE, Chip="max20357", RefuseRequests="idle")), i2c.env)
    wait_until(lambda: main[0x36] == 0x10)


def test_unreadable_word_costs_only_its_own_value(gaugectl, fake_i2c):
    dump = Dump("max17301-charging")
    del dump.registers[REPCAP], dump.expected["charge_mah"]
    i2c = fake_i2c(dump.registers)
    battery = gaugectl.json("probe", "--bus", DEVICE, env=i2c.env)

    dump.check(battery)
    assert battery["charge_mah"] is None
    assert any(transfer.count > 1 and transfer.covers(REPCAP) for transfer in i2c.transfers)


def test_bus_that_sticks_high_in_the_middle_of_a_poll(daemon, fake_i2c, signals):
    dump = Dump("max17205-2s-discharging")
    i2c = fake_i2c(dump.registers)
    gauged = daemon(config(section("Battery main", Bus=DEVICE)), i2c.env)
    gauged.next_poll()

    def stick_at_the_pack_voltage(transfer):
        if transfer.address == 0x36 and transfer.covers(0xDA):
            i2c.add_chip(dict.fromkeys(dump.registers, 0xFFFF))

    i2c.adapter.before_transfer = stick_at_the_pack_voltage
    gauged.wait_for(Present=False)

    voltages = [change.get("VoltageVolts", math.nan)
                for change in signals.changes(battery_path("main"), BATTERY)]
    assert [v for v in voltages if not math.isnan(v) and v != close_to(dump.expected["voltage_v"])] == []


def test_daemon_on_an_smbus_only_adapter(daemon, gaugectl, fake_i2c):
    dump = Dump("max17332-cold")
    i2c = fake_i2c(dump.registers, smbus_only=True)
    daemon(config(section("Battery main", Bus="i2c-1")), i2c.env).next_poll()

    dump.check(gaugectl.json("status")["batteries"][0])


@pytest.mark.parametrize("address", [0x36, 0x0B], ids=hex)
def test_kernel_driver_is_named_and_left_alone(gaugectl, fake_i2c, address):
    i2c = fake_i2c(Dump("max17205-2s-discharging").registers)
    i2c.bind_driver(address, "max1720x_battery")
    message = gaugectl("probe", "--bus", DEVICE, status=1, env=i2c.env).stderr

    assert "max1720x_battery" in message and f"0x{address:02x}" in message.lower()
    assert not i2c.adapter.forced
    assert not [transfer for transfer in i2c.transfers if transfer.address == address]


def test_daemon_takes_over_once_the_kernel_driver_lets_go(daemon, fake_i2c):
    i2c = fake_i2c(Dump("max17260-discharging").registers)
    i2c.bind_driver(0x36, "max17042")
    gauged = daemon(config(section("Battery main", Bus=DEVICE)), i2c.env)

    assert "max17042" in gauged.wait_for(Present=False)["Problem"]
    assert not i2c.transfers and not i2c.adapter.forced

    i2c.adapter.held.clear()
    gauged.wait_for(Present=True)


def test_four_address_pairs_on_one_bus(daemon, fake_i2c):
    """Each chip keeps another resistor behind its second address, so a mix-up shows in the current."""
    dump, i2c = Dump("max17332-charging"), fake_i2c()
    n_rsense = 0x19C
    resistors = dict(zip(ADDRESS_PAIRS, (2, 5, 20, 50)))
    for pair, mohm in resistors.items():
        i2c.add_chip({**dump.registers, n_rsense: mohm, 0x1BD: mohm}, pair)

    gauged = daemon(config(*(section(f"Battery at{first:x}", Bus=DEVICE, Address=hex(first))
                             for first, _ in ADDRESS_PAIRS)), i2c.env)

    for (first, _), mohm in resistors.items():
        current = gauged.wait_for(f"at{first:x}", Present=True)["CurrentAmps"]
        assert current == close_to(dump.expected["current_a"] * dump.rsense_mohm / mohm)


@pytest.mark.parametrize("nak", [errno.ENXIO, errno.EREMOTEIO, errno.EIO], ids=errno.errorcode.get)
def test_silence_however_the_adapter_reports_it(gaugectl, fake_i2c, nak):
    i2c = fake_i2c()
    i2c.adapter.nak = nak
    assert "check the wiring" in gaugectl("probe", "--bus", DEVICE, status=1, env=i2c.env).stderr

    dump = Dump("max17332-charging")
    i2c.add_chip(dump.registers, ADDRESS_PAIRS[-1])
    dump.check(gaugectl.json("probe", "--bus", DEVICE, env=i2c.env))

    i2c.add_chip(Dump("max20357-charging").registers)  # without its main block
    assert gaugectl.json("probe", "--bus", DEVICE, "--chip", "max20357", env=i2c.env)["present"]
    assert not i2c.writes
