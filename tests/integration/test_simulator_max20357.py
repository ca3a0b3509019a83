"""The simulated MAX20357's main block, against its datasheet. test_simulator_link.py covers the link."""

import itertools

import pytest

from simulator import SimulatorError

STATUS0, STATUS1, STATUS2, STATUS3, STATUS5, STATUS6, INT0, INT3, INT5 = 1, 2, 3, 4, 6, 7, 8, 0x0B, 0x0D
SYSTEM, LAST_RESET, WATCHDOG, CNTL0, BAT_REG, TIMERS, THM_EN = 0x1A, 0x1C, 0x3C, 0x43, 0x44, 0x46, 0x4F
OFF, IDLE, PRECHARGE, CC1, CC2, CV, MAINTAIN, DONE, PRECHARGE_FAULT, SAFETY_FAULT = range(10)
TRACKING, SUSPENDED = 0xE, 0xF
CHARGE = (CNTL0, 0xE1)

# By the first register of each run, from "Register Details".
RESET_VALUES = {
    0x00: "11",
    0x08: "000000000080000000000080",
    0x1A: "020000",
    0x20: "0040",
    0x30: "c441bfa53f802000000000000040",
    0x40: "0f432d618f3a005294ff6b242d121200c000",
    0x58: "18181818",
    0x70: "2109000000774100000000",
}


def run(sim, *lines):
    for line in lines:
        sim.command(line)


def get(sim, name):
    return float(sim.command(f"get {name}"))


def read(sim, reg):
    return int(sim.command(f"i2c 15 {reg:02x} 1"), 16)


def write(sim, *pairs):
    for reg, byte in pairs:
        sim.command(f"i2c 15 {reg:02x}{byte:02x} 0")


def phase(sim):
    return read(sim, STATUS1) & 0xF


def gauge_was_reset(sim):
    return bool(sim.peek(0x00) & 2)


@pytest.fixture
def docked(simulator):
    def start(**options):
        sim = simulator("max20357", **{"capacity": "100mAh", "current": 0, "charge": "20%", **options})
        run(sim, "dock", "advance 1s")
        return sim

    return start


def test_reset_values(simulator):
    sim = simulator("max20357")
    for _ in ("at the start", "after a reset"):
        for reg, row in RESET_VALUES.items():
            assert sim.command(f"i2c 15 {reg:02x} {len(row) // 2}") == row
        run(sim, "i2c 15 410102 0", "reset")


def test_bytes_on_the_bus(simulator):
    sim = simulator("max20357")
    run(sim, "i2c 15 41ff05 0", "inject 1 corrupt", "i2c 15 41 2")
    assert sim.log() == ["15 w 41 ff 05", "15 r 41 25 05"]  # Bit 7 of 41h does not exist.
    assert int(sim.command("i2c 15 62 2"), 16) == sim.read(0x36, 0x09)

    sim.command("unplug")
    with pytest.raises(SimulatorError, match="ENXIO"):
        read(sim, 0)
    with pytest.raises(SimulatorError, match="choose a max20357"):
        simulator("max17260").command("dock")


def test_flags_clear_on_read_and_drive_intb_if_enabled(simulator):
    sim = simulator("max20357")
    with sim.connect() as watcher:
        print("watch intb", file=watcher, flush=True)
        assert watcher.readline() == "ok 0\n"
        assert [read(sim, INT5), read(sim, INT5), watcher.readline()] == [0x80, 0, "ok 1\n"]

        run(sim, "dock", "advance 1s")
        assert get(sim, "intb") == 1
        write(sim, (0x0E, 0x08))
        assert watcher.readline() == "ok 0\n"
        assert read(sim, INT0) & 0x08 and watcher.readline() == "ok 1\n"


@pytest.mark.parametrize(
    "data, complaint",
    [("1a00", "Stay_ON"), ("1a06", "must stay 0"), ("0800", "Int"), ("1400", "reserved"),
     ("0100", "read-only"), ("7108", "71h"), ("7301", "73h"), ("4c09", "T1 < T2"), ("30d4", "Ichg_x2")],
)
def test_violations(docked, data, complaint):
    sim = docked()
    sim.allow_violations = True
    write(sim, CHARGE)
    sim.command(f"i2c 15 {data} 0")
    (violation,) = sim.violations()
    assert complaint in violation


@pytest.mark.parametrize(
    "control, last, bat_reg, volts", [(0xC0, TRACKING, 0x8F, 4.2), (0x80, CV, 0x9E, 4.35)]
)
def test_a_whole_charge(docked, control, last, bat_reg, volts):
    sim = docked(charge="0%")
    assert (phase(sim), get(sim, "current")) == (IDLE, 0)
    write(sim, (0x45, 0x7A), (TIMERS, 0x4F), (0x50, control), (BAT_REG, bat_reg), CHARGE)

    seen = []
    for _ in range(500):
        seen.append((phase(sim), get(sim, "current"), get(sim, "voltage")))
        sim.command("advance 20s")

    firsts = [next(group) for _, group in itertools.groupby(seen, lambda sample: sample[0])]
    assert [sample[0] for sample in firsts] == [PRECHARGE, CC1, CC2, last, MAINTAIN, DONE]
    assert [sample[1] for sample in firsts[:3]] == [0.01, 0.1, 0.05]
    assert sum(sample[0] == MAINTAIN for sample in seen) == 15 * 3
    assert max(sample[2] for sample in seen) == pytest.approx(volts, abs=0.002)
    assert (get(sim, "peak-voltage"), get(sim, "peak-current"), get(sim, "current")) == (volts, 0.1, 0)

    run(sim, "set charge 70%")
    assert phase(sim) == CC2  # 3.93 V is under the recharge threshold, and over the step.


def test_the_system_goes_first_within_the_input_limit(docked):
    sim = docked(current="-30mA")
    write(sim, (0x32, 0x9F), CHARGE)  # 100 mA
    assert (get(sim, "current"), read(sim, STATUS2)) == (0.07, 0x80 | 0x1F << 1)
    run(sim, "set current -150mA")
    assert get(sim, "current") == -0.05
    run(sim, "undock")
    assert (phase(sim), get(sim, "current")) == (OFF, -0.15)


@pytest.mark.parametrize("limit, minutes", [(0xBF, 75), (0x85, 150)])  # 18.75 mA is under half of 50 mA.
def test_safety_timer(docked, limit, minutes):
    sim = docked(capacity="1000mAh")
    write(sim, (0x32, limit), (CNTL0, 0xE0))
    sim.command(f"advance {minutes * 60 - 1}s")
    assert phase(sim) == CC2
    sim.command("advance 2s")
    assert (phase(sim), get(sim, "current")) == (SAFETY_FAULT, 0)

    write(sim, (CNTL0, 0x60), (CNTL0, 0xE0))
    assert phase(sim) == CC2
    sim.command("charger-fault precharge")
    assert phase(sim) == PRECHARGE_FAULT


def test_jeita(docked):
    sim = docked()
    write(sim, CHARGE)
    for mode, degrees, zone, amperes in [
        (0, -5, 6, 0.1), (4, -5, 0, 0.1), (3, -5, 0, 0), (3, 10, 1, 0.06), (2, 10, 1, 0),
        (3, 25, 2, 0.1), (3, 40, 3, 0.05), (1, 40, 3, 0), (7, 50, 4, 0),
    ]:
        run(sim, "set temperature 25")
        write(sim, (0x47, 0x5F), (BAT_REG, 0xB7), (THM_EN, mode))  # No voltage ends CC1.
        run(sim, f"set temperature {degrees}")
        assert (read(sim, STATUS0) & 7, get(sim, "current")) == (zone, amperes)
        assert phase(sim) == (CC1 if amperes else SUSPENDED)

    run(sim, "set temperature 25", "ntc off")
    assert (read(sim, STATUS0) & 7, phase(sim)) == (5, SUSPENDED)


def test_a_recharge_ends_plc_idle(docked):
    sim = docked(charge="100%")
    write(sim, CHARGE)
    run(sim, "case idle", "advance 10s")
    assert read(sim, STATUS0) & 0x20
    run(sim, "set charge 70%", "advance 1s")
    assert (read(sim, STATUS0) & 0x20, phase(sim)) == (0, CC2)


@pytest.mark.parametrize("command, present", [("insert", True), ("remove", False)])
def test_battery_presence(docked, command, present):
    sim = docked()
    sim.command(command)
    assert read(sim, STATUS5) & 0x40
    write(sim, (0x51, 0x40))
    assert bool(read(sim, STATUS5) & 0x40) == present
    write(sim, (0x51, 0x20), CHARGE)
    assert (phase(sim), bool(read(sim, STATUS3) & 0x20)) == (PRECHARGE, not present)


@pytest.mark.parametrize(
    "contact, flag, result, wet",
    [("dry", 0x02, "00ff", False), ("1000kOhm", 0x20, "00aa", False), ("100kOhm", 0x08, "0144", True),
     ("400", 0x01, "0300", True), ("unstable", 0x04, "0000", False)],
)
def test_moisture(docked, contact, flag, result, wet):
    sim = docked()
    write(sim, (0x76, 0x51))
    run(sim, f"moisture {contact}", "advance 1s")
    assert (read(sim, 0x76), read(sim, INT3) & 0x3F) == (0x51, 0)  # It waits while the contact is powered.

    run(sim, "undock", "advance 1s")
    assert (read(sim, 0x76), read(sim, INT3) & 0x3F, sim.command("i2c 15 77 2")) == (0x41, flag, result)
    assert not read(sim, STATUS5) & 0x10
    run(sim, "advance 16s")
    assert bool(read(sim, STATUS5) & 0x10) == wet
    run(sim, "moisture dry", "advance 16s")
    assert not read(sim, STATUS5) & 0x10


@pytest.mark.parametrize("kind, hard, soft, last", [(1, 1, 0, 2), (2, 0, 1, 1), (3, 1, 1, 3)])
def test_watchdog(simulator, kind, hard, soft, last):
    sim = simulator("max20357")
    write(sim, (WATCHDOG, kind << 2 | 1))
    run(sim, "advance 7.9s", "i2c 15 0d 1", "advance 7.9s")
    assert (get(sim, "watchdog-feeds"), get(sim, "watchdog-resets")) == (1, 0)

    run(sim, "advance 0.2s")
    assert (get(sim, "hard-resets"), get(sim, "soft-resets")) == (hard, soft)
    assert read(sim, LAST_RESET) >> 5 == last
    assert read(sim, WATCHDOG) == (0 if soft else 5)
    assert not gauge_was_reset(sim)

    run(sim, "advance 15s")
    assert get(sim, "watchdog-resets") == 1  # The first expiry after a reset is skipped.
    run(sim, "advance 1s")
    assert get(sim, "watchdog-resets") == (1 if soft else 2)


@pytest.mark.parametrize("request_byte, mode, code", [(0x0A, "seal", 2), (0x82, "off", 1)])
@pytest.mark.parametrize("waker", ["dock", "bus"])
def test_seal_and_off(simulator, request_byte, mode, code, waker):
    sim = simulator("max20357")
    write(sim, (BAT_REG, 0x85), (SYSTEM, request_byte))
    run(sim, "advance 19ms")
    assert read(sim, STATUS6) & 7 == code
    run(sim, "advance 1min")
    assert (sim.command("get power"), get(sim, "current")) == (mode, 0)

    if waker == "dock":
        sim.command("dock")
    else:
        with pytest.raises(SimulatorError, match="ENXIO"):
            sim.read(0x36, 0)
    assert (read(sim, STATUS5) & 0xF, read(sim, BAT_REG), gauge_was_reset(sim)) == (code, 0x8F, True)


def test_thermal_shutdown(docked):
    sim = docked()
    write(sim, (0x40, 0x00), CHARGE)  # 40 °C
    run(sim, "set temperature 38.5")
    assert read(sim, STATUS1) & 0x20 and 0 < get(sim, "current") < 0.1
    run(sim, "set temperature 41")
    assert get(sim, "current") == 0
    run(sim, "set temperature 30")
    assert (read(sim, STATUS5) & 0xF, read(sim, 0x40), read(sim, CNTL0)) == (8, 0x0F, 0x61)
