"""What the simulated chips do beyond measuring, against the datasheets, and the faults that tests inject."""

import pytest

from simulator import SimulatorError

LOW, HIGH = 0x36, 0x0B
STATUS, VALRT_TH, TALRT_TH, REP_SOC, CYCLES, DESIGN_CAP = 0x00, 0x01, 0x02, 0x06, 0x17, 0x18
DEV_NAME, FULL_CAP_NOM, RCOMP0, TEMP_CO, FSTAT, COMMAND, COMM_STAT = 0x21, 0x23, 0x38, 0x39, 0x3D, 0x60, 0x61
STATUS2, HIB_CFG, MODEL_CFG = 0xB0, 0xBA, 0xDB
POR, BST, IMX, DSOCI, VMN, BI, TMX, BR = (1 << bit for bit in (1, 3, 6, 7, 8, 11, 13, 15))
# Of the MAX1720x and the MAX1726x.
CURRENT, CONFIG, CONFIG2, IALRT_TH = 0x0A, 0x1D, 0xBB, 0xB4


def run(sim, *lines):
    for line in lines:
        sim.command(line)


def get(sim, name):
    return float(sim.command(f"get {name}"))


def write(sim, *pairs):
    for reg, word in pairs:
        sim.write(HIGH if reg > 0xFF else LOW, reg & 0xFF, word)


def unprotect(sim):
    write(sim, (COMM_STAT, 0), (COMM_STAT, 0))


def expect_violations(sim, *texts):
    sim.allow_violations = True
    assert sim.violations() == [f"0x36: {text}" for text in texts]
    assert get(sim, "violations") == len(texts)


@pytest.mark.parametrize(
    "chip, status, dnr_ms, design_cap",
    [("max17260", 0x8082, 710, 0x0BB8), ("max20357", 0x8082, 710, 0x0BB8), ("max17201", POR, 1845, 2000),
     ("max17301", POR, 1845, 2000), ("max17332", POR, 1845, 2000)],
)
def test_power_on_reset(simulator, chip, status, dnr_ms, design_cap):
    sim = simulator(chip, capacity="1000mAh", charge="80%", current="0mA", unconfigured=True)

    for _ in range(2):
        assert [sim.peek(reg) for reg in (STATUS, VALRT_TH, REP_SOC)] == [status, 0xFF00, 0]
        sim.command(f"advance {dnr_ms - 1}ms")
        assert sim.peek(FSTAT) == 1
        sim.command("advance 1ms")
        assert (sim.peek(FSTAT), sim.peek(DESIGN_CAP)) == (0, design_cap)
        assert sim.peek(REP_SOC) == 80 * 256
        run(sim, "poke 001 d0a0", "reset")


def test_the_default_cell_is_wrong_until_a_refresh(simulator):
    sim = simulator("max17260", unconfigured=True, charge="80%", current="-600mA")
    sim.command("advance 1h")
    # 600 mAh are 20 % of this cell, and 40 % of the default one.
    assert 33 < sim.peek(REP_SOC) / 256 < 40

    write(sim, (DESIGN_CAP, 6000), (RCOMP0, 0x1234), (MODEL_CFG, 0x8000))
    sim.command("advance 200ms")
    assert sim.peek(MODEL_CFG) == 0x8000
    sim.command("advance 1s")
    assert (sim.peek(MODEL_CFG), sim.peek(0x10), get(sim, "loads"), get(sim, "writes")) == (0, 6000, 1, 3)
    assert sim.peek(RCOMP0) != 0x1234
    assert sim.peek(REP_SOC) / 256 == pytest.approx(60, abs=0.1)


def test_model_lock(simulator):
    sim = simulator("max17260")
    write(sim, (0x80, 0x1111), (0x62, 0x59), (0x63, 0xC4), (0x81, 0x2222))
    assert (sim.command("i2c 36 80 4"), get(sim, "locked")) == ("00002222", 0)
    sim.command("advance 10min")
    assert sim.peek(REP_SOC) == 80 * 256

    write(sim, (0x62, 0), (0x63, 0), (CONFIG2, 0x3678))
    assert (sim.read(LOW, 0x81), sim.peek(0x81), sim.peek(CONFIG2)) == (0, 0x2222, 0x3678)
    sim.command("advance 1s")
    assert (sim.peek(CONFIG2), get(sim, "loads"), get(sim, "violations")) == (0x3658, 1, 0)

    write(sim, (0x62, 0x59), (0x63, 0xC4))
    with pytest.raises(AssertionError, match="model left unlocked"):
        sim.stop()
    assert sim.process.returncode == 0


@pytest.mark.parametrize(
    "chip, wake_up",
    [("max17260", [(COMMAND, 0x90), (HIB_CFG, 0), (COMMAND, 0)]), ("max17201", [(HIB_CFG, 0)])],
)
def test_hibernation(simulator, chip, wake_up):
    sim = simulator(chip, current="0mA")
    run(sim, "advance 3s", "set current -1A", "advance 5s")
    assert (sim.peek(STATUS2) & 2, sim.peek(CURRENT)) == (2, 0)
    sim.command("advance 1s")
    assert (sim.peek(STATUS2) & 2, sim.peek(CURRENT)) == (2, 0x10000 - 6400)
    sim.command("advance 23s")
    assert sim.peek(STATUS2) & 2 == 0

    run(sim, "set current 0A", "advance 4s", "set current 1A")
    assert sim.peek(STATUS2) & 2
    write(sim, *wake_up)
    sim.command("advance 352ms")
    assert (sim.peek(STATUS2) & 2, sim.peek(CURRENT)) == (0, 6400)


def test_serial_number(simulator):
    sim = simulator("max17260", serial=0x123456789ABC)
    write(sim, (0xD8, 0xFFFF))  # MinSysVoltage: no dynamic power is left to show in the same words.

    for config2, ready, words in ((0x1658, 0x1000, [0] * 3), (0x0658, 0x0100, [0x9ABC, 0x5678, 0x1234]),
                                  (0x3658, 0x3000, [0] * 3)):
        write(sim, (CONFIG2, config2))
        assert sim.peek(STATUS2) != ready
        sim.command("advance 176ms")
        assert (sim.peek(STATUS2), [sim.read(LOW, reg) for reg in (0xD4, 0xD5, 0xD9)]) == (ready, words)


def test_flags_and_the_line(simulator):
    sim = simulator("max17260", charge="80.5%", current="1A")
    # Above 30 °C, which is sticky by default, and above 800 mA, which is not.
    write(sim, (TALRT_TH, 0x1E80), (IALRT_TH, 0x1480))
    run(sim, "set temperature 31C", "advance 1s")
    assert (sim.peek(STATUS), get(sim, "alrt")) == (TMX | IMX, 1)

    write(sim, (CONFIG, 0x2214))
    run(sim, "set temperature 29C", "set current 700mA", "advance 1s")
    assert (sim.peek(STATUS), get(sim, "alrt")) == (TMX, 0)
    write(sim, (STATUS, 0))
    run(sim, "advance 2min", "remove")
    assert (sim.peek(STATUS), get(sim, "alrt"), get(sim, "current")) == (DSOCI | BST | BR, 1, 0)
    sim.command("insert")
    assert sim.peek(STATUS) == DSOCI | BI | BR

    for reg, word in ((CONFIG, 0x2211), (CONFIG, 0x2212), (CONFIG2, 0x36D8)):
        write(sim, (CONFIG, 0x2210), (reg, word))
        assert get(sim, "alrt") == 0


def test_a_watcher_sees_every_change_of_a_shared_line(simulator):
    sim = simulator("max17201")
    sim.command("add max17260 address 0x0d charge 10%")

    with sim.connect() as watcher:
        print("watch alrt", file=watcher, flush=True)
        assert watcher.readline() == "ok 1\n"
        # A comparator with no delay does not latch: 40 mV is 4 A.
        write(sim, (0xF2, 0x000F), (0xF3, 0x0040))
        run(sim, "alrt stuck", "alrt free", "pulse -5A 1ms")
        assert [watcher.readline() for _ in range(4)] == ["ok 0\n", "ok 1\n"] * 2

        run(sim, "@0d poke 001 ffb4", "@0d poke 01d 2214", "set speed 10000")
        assert watcher.readline() == "ok 0\n"
        assert int(sim.command("@0d peek 0"), 16) & VMN
        assert not sim.peek(STATUS) & VMN


def test_comparators_latch_after_their_delay(simulator):
    sim = simulator("max17201")
    # Overdischarge at 4 A for 1956 µs, short circuit at 10 A for 63 µs.
    write(sim, (0xF2, 0x0B0F), (0xF3, 0x4142))

    for pulse, flags in (("-5A 1900us", 0), ("-3.9A 1s", 0), ("20A 1s", 0), ("-11A 70us", 0x8000),
                         ("-5A 2ms", 0x0080)):
        run(sim, f"pulse {pulse}", "advance 1s")
        assert (sim.peek(0xF3), get(sim, "alrt")) == (0x4142 | flags, not flags)
        write(sim, (0xF3, 0x4142))


def test_learning_goes_on_from_what_the_host_wrote(simulator):
    sim = simulator("max17260")
    write(sim, (CYCLES, 500), (RCOMP0, 0x90), (TEMP_CO, 0x2000), (FULL_CAP_NOM, 5000))
    sim.command("cycle 1")
    assert sim.peek(CYCLES) == 600
    assert 0x90 < sim.peek(RCOMP0) < 0xA0 and 0x2000 < sim.peek(TEMP_CO) < 0x2010
    assert 5000 < sim.peek(FULL_CAP_NOM) < 5500

    sim.command("cycle 700")
    assert sim.peek(CYCLES) == 0xFFFF
    assert 0.7 * 6000 < sim.peek(0x10) < 0.9 * 6000


@pytest.mark.parametrize(
    "chip, step, saved", [("max17201", 0.16, 5.6), ("max17301", 0.25, 7), ("max17332", 0.25, 7)]
)
def test_a_reset_falls_back_to_the_last_save(simulator, chip, step, saved):
    sim = simulator(chip)
    sim.command(f"cycle {round(saved)}")
    capacity = sim.peek(FULL_CAP_NOM)
    sim.command("cycle 3")
    assert sim.peek(FULL_CAP_NOM) < capacity < 6000

    sim.command("reset")
    assert (sim.peek(CYCLES), sim.peek(FULL_CAP_NOM)) == (round(saved / step), capacity)


def test_a_gauge_restart_keeps_shadow_ram_unless_locked(simulator):
    sim = simulator("max17201")
    write(sim, (0x1A4, 100), (VALRT_TH, 0xD0A0), (CONFIG2, 1))
    sim.command("advance 10ms")
    assert [sim.peek(reg) for reg in (STATUS, CYCLES, VALRT_TH, CONFIG2)] == [POR, 100, 0xFF00, 0x0050]

    run(sim, "poke 07f 0002", "reset")
    write(sim, (0x1A4, 100), (CONFIG2, 1))
    sim.command("advance 2s")
    assert sim.peek(CYCLES) == 0
    expect_violations(sim, "write to 0BBh refused by LOCK2")


def test_write_protection(simulator):
    sim = simulator("max17332")
    write(sim, (COMM_STAT, 0))
    sim.read(LOW, STATUS)
    write(sim, (COMM_STAT, 0), (VALRT_TH, 0xD0A0))
    assert (sim.peek(COMM_STAT), sim.peek(VALRT_TH)) == (0x00F9, 0xFF00)

    unprotect(sim)
    write(sim, (VALRT_TH, 0xD0A0))
    assert sim.peek(VALRT_TH) == 0xD0A0

    # The host cannot know of this reset.
    sim.command("reset")
    write(sim, (VALRT_TH, 0xD0A0), (COMM_STAT, 0xF9), (COMM_STAT, 0xF9), (TALRT_TH, 0))
    assert sim.peek(VALRT_TH) == 0xFF00
    expect_violations(sim, *(f"write to {reg} refused by write protection" for reg in ("001h", "002h")))


def test_protection_and_charge_alerts(simulator):
    sim = simulator("max17332", charge="80.5%", current="1A")
    prot_alrt, prot_status, pa, ca, allow_chg_b = 0xAF, 0xD9, 0x8000, 0x0800, 0x0020
    unprotect(sim)
    write(sim, (0x0B, 0x2207))

    sim.command("fault OVP on")
    assert (sim.peek(prot_status), sim.peek(0xF1)) == (0x0800, 0b10)
    sim.command("fault OVP off")
    write(sim, (STATUS, allow_chg_b))
    assert [sim.peek(reg) for reg in (prot_status, prot_alrt, STATUS)] == [0, 0x0800, pa | allow_chg_b]
    assert get(sim, "alrt") == 0
    write(sim, (prot_alrt, 0), (STATUS, allow_chg_b))
    assert get(sim, "alrt") == 1

    sim.command("limit Dropout on")
    assert (sim.peek(0xA3) & 0x800C, get(sim, "alrt")) == (0x8000, 0)
    write(sim, (STATUS, 0))
    assert get(sim, "alrt") == 1
    sim.command("advance 1407ms")
    assert sim.peek(STATUS) == ca | allow_chg_b
    expect_violations(sim, "AllowChgB cleared")


@pytest.mark.parametrize(
    "chip, lines, text",
    [
        ("max17260", ["i2c 36 400000 0"], "write to the reserved word 040h"),
        ("max17263", ["i2c 36 4000000000 0"], "write to the reserved word 041h"),
        ("max17301", ["i2c 36 380000 0"], "write to the reserved word 038h"),
        ("max17201", ["i2c 0b 20 10", "i2c 0b 34 4"], "burst at 134h, in the word-only range"),
        ("max17201", ["i2c 36 606ae2 0", "i2c 36 60e26a 0"], "irreversible command 6AE2h"),
        ("max17301", ["i2c 36 6004e9 0"], "irreversible command E904h"),
        ("max17301", ["poke 1d7 0a10", "alrt stuck", "alrt free", "poke 001 ffff", "advance 1s"],
         "ALRT pulled low while OvrEn is set"),
        ("max17201", ["poke 1b8 0990", "poke 1b0 0030", "add max17332 address 0x76", "@76 poke 00b 2205",
                      "@76 fault UVP on"], "ALRT pulled low while ALSH is set"),
    ],
)
def test_violations(simulator, chip, lines, text):
    sim = simulator(chip)
    run(sim, *lines)
    expect_violations(sim, text)


def test_what_a_low_line_does_under_ovren_and_alsh(simulator):
    sim = simulator("max17201")
    run(sim, "poke 1b8 0990", "poke 1b0 0030", "add max17332 address 0x76", "@76 poke 1d7 3010")
    assert sim.command("@76 peek 0f1") == "0003"

    run(sim, "alrt stuck", "advance 44s")
    assert sim.command("@76 peek 0f1") == "0000"
    assert not sim.peek(STATUS) & POR
    sim.command("advance 1s")
    assert sim.peek(STATUS) & POR


def test_a_pack_keeps_its_state_while_out(simulator):
    sim = simulator("max17201", serial=1)
    run(sim, "cycle 4", "set charge 30%", "swap 2", "advance 1h")
    assert (sim.peek(0x1BC), sim.peek(CYCLES)) == (0x0226, 0)
    sim.command("swap 1")
    assert (sim.peek(0x1BC), sim.peek(CYCLES), get(sim, "charge")) == (0x0126, 25, 30)


def test_injections(simulator):
    sim = simulator("max17260")
    run(sim, "inject 1 flag 0100", "inject 2 nak 2", "inject 4 timeout")
    run(sim, "inject 5 corrupt", "inject 7 reset")
    assert get(sim, "injections") == 5

    assert sim.read(LOW, STATUS) == VMN
    for errno_name in ("ENXIO", "ENXIO", "ETIMEDOUT"):
        with pytest.raises(SimulatorError, match=errno_name):
            write(sim, (VALRT_TH, 0))
    write(sim, (TALRT_TH, 0x1E80))
    assert sim.peek(VALRT_TH) == 0xFF00
    assert sim.log() == ["36 r 00 0100", *["36 w 01 0000 nak"] * 2, "36 w 01 0000 timeout", "36 w 02 1e80"]
    assert sim.log() == []
    assert sim.read(LOW, DEV_NAME) != 0x4031
    assert sim.read(LOW, STATUS) & POR
    assert get(sim, "injections") == 0

    run(sim, "inject 1 nak", "inject off")
    assert sim.read(LOW, DEV_NAME) == 0x4031


def test_a_held_transfer_is_done_but_never_answered(simulator, wait_until):
    sim = simulator("max17260")
    sim.command("inject 1 hold")

    with sim.connect() as host:
        print("i2c 36 013412 0\ni2c 36 017856 0", file=host, flush=True)
        wait_until(lambda: get(sim, "injections") == 0)
        assert sim.peek(VALRT_TH) == 0x1234
        sim.stop()
        assert host.read() == ""
