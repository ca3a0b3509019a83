"""Simulated packs on one rail, against the MAX17332's and MAX1730x's datasheets and Ohm's law."""

import pytest

from test_simulator_behaviour import COMM_STAT, STATUS, expect_violations, get, run, unprotect, write

CONFIG, CHARGING_CURRENT, CHARGING_VOLTAGE, CHG_STAT, CONFIG2 = 0x0B, 0x28, 0x2A, 0xA3, 0xAB
PROT_STATUS, FPROT_STAT, PCKP, I2C_CMD, N_PACK_CFG, N_PROT_CFG = 0xD9, 0xDA, 0xDB, 0x12B, 0x1C7, 0x1D7
ALLOW_CHG_B, BLOCK_CHG, BLOCK_DIS, PAR_EN = 0x20, 0x80, 0x02, 0x40


def on_rail(simulator, *lines, chip="max17332", charge="50%"):
    sim = simulator(chip, capacity="3000mAh", rsense="10mOhm", charge=charge, current="0mA")
    run(sim, "rail on", *lines, "advance 1s")
    if chip == "max17332":
        unprotect(sim)
    return sim


def beat(sim):
    write(sim, (STATUS, sim.peek(STATUS) & ~ALLOW_CHG_B))


def test_packs_charge_each_other(simulator):
    sim = on_rail(simulator, "add max17332 address 0x76 capacity 3000mAh rsense 10mOhm charge 80%",
                  "set cell-speed 0", "set charge 50%", "@76 set charge 80%")

    # 4.00 V against 3.82 V, over two cells of 50 mΩ and two paths of 30 mΩ.
    assert get(sim, "current") == pytest.approx(1.125, abs=1e-3)
    run(sim, "reset-counters", "set cell-speed 2", "advance 1.8s")
    assert get(sim, "cross-charge") == pytest.approx(1.125, rel=0.01)


@pytest.mark.parametrize("restarts, longest", [("on", 1.41), ("off", 2.82)])
def test_table_3(simulator, restarts, longest):
    sim = on_rail(simulator, f"quirk timer-restarts {restarts}", "set source 4V")
    write(sim, (N_PACK_CFG, 0x2000 | PAR_EN), (CONFIG2, 0x2059))
    assert (sim.peek(PROT_STATUS), get(sim, "current")) == (BLOCK_CHG, 0)

    for _ in range(8):
        beat(sim)
        run(sim, "advance 500ms")
        assert (sim.peek(PROT_STATUS), get(sim, "current")) == (BLOCK_DIS, 1.28)
    assert (get(sim, "heartbeats"), get(sim, "heartbeat-gap-simulated")) == (8, 0.5)
    assert sim.peek(PCKP) == 12800

    beat(sim)
    run(sim, "set load 1A", "set source off", "advance 1s")
    assert (get(sim, "brownouts"), get(sim, "current")) == (1, 0)
    run(sim, f"advance {longest - 1:.2f}s")
    assert sim.peek(PROT_STATUS) == BLOCK_CHG
    assert get(sim, "current") == pytest.approx(-1, abs=1e-3)

    beat(sim)
    expect_violations(sim, "AllowChgB cleared without a source")


def test_charge_block_outlasts_par_en(simulator):
    sim = on_rail(simulator, "set source 4V")
    write(sim, (N_PACK_CFG, 0x2000 | PAR_EN), (N_PACK_CFG, 0x2000))
    run(sim, "advance 5s")
    assert get(sim, "current") == 0
    write(sim, (PROT_STATUS, 0))
    assert get(sim, "current") == 1.28


def test_charge_runs_through_the_factory_steps_to_full(simulator):
    sim = on_rail(simulator, "set source 4.3V", "set cell-speed 10", charge="70%")
    seen = {}
    while not sim.peek(PROT_STATUS) and get(sim, "time") < 3600:
        seen[sim.peek(CHARGING_CURRENT) * 0.15625, round(sim.peek(CHARGING_VOLTAGE) * 0.078125)] = None
        run(sim, "advance 5s")

    assert list(seen) == [(1280, 4100), (1000, 4150), (800, 4200)]
    assert (sim.peek(PROT_STATUS), get(sim, "current")) == (0x2000, 0)


def test_zones_limits_and_manual_control(simulator):
    sim = on_rail(simulator, "set source 4V")
    for degc, zone, milliamps in (36, 1, 1180), (34, 1, 1180), (25, 0, 1280), (15, 7, 1120), (8, 6, 1020):
        run(sim, f"set temperature {degc}", "advance 1s")
        assert (sim.peek(FPROT_STAT) & 7, sim.peek(CHARGING_CURRENT) * 0.15625) == (zone, milliamps)

    for source, status in ("3.85V", 0x8000), ("5V", 0x0008), ("4V", 0x0002):
        run(sim, f"set source {source}", "advance 1s")
        assert sim.peek(CHG_STAT) == status

    write(sim, (CONFIG, 0xA204), (CHARGING_CURRENT, 3200))
    run(sim, "advance 1s")
    assert get(sim, "current") == 0.5
    write(sim, (CHARGING_CURRENT, 8192))
    expect_violations(sim, "ChargingCurrent set above the chip's own")


@pytest.mark.parametrize("chip", ["max17332", "max17301"])
def test_trips_and_overrides_stop_the_current(simulator, chip):
    sim = on_rail(simulator, "set load 3.5A", chip=chip)
    assert (sim.peek(PROT_STATUS), get(sim, "current"), get(sim, "brownouts")) == (0x0004, 0, 1)
    run(sim, "set load 0", "set source 3.9V", "set temperature -5", "advance 1s")
    assert (sim.peek(PROT_STATUS), get(sim, "current")) == (0x1000, 0)

    run(sim, "set temperature 25", "advance 1s")
    write(sim, (COMM_STAT, 0x0100))
    assert get(sim, "current") > 0.9
    write(sim, (N_PROT_CFG, sim.peek(N_PROT_CFG) | 0x0400))
    assert get(sim, "current") == 0


def test_an_edit_under_the_checksum_opens_both_fets_at_the_next_start(simulator):
    sim = on_rail(simulator, "poke 1d9 01c2", "set load 1A")
    write(sim, (N_PACK_CFG, 0x2000 | PAR_EN))
    assert get(sim, "brownouts") == 0
    write(sim, (CONFIG2, 0x8000))
    run(sim, "advance 3s")
    assert (get(sim, "brownouts"), sim.peek(0x1A8), sim.peek(0xF1)) == (1, 0x0100, 0)


def test_moving_apart_and_falling_back(simulator):
    sim = on_rail(simulator, "add max17332", "@pack1 alrt-pin low")
    write(sim, (I2C_CMD, 0x0001))
    run(sim, "advance 1.41s")
    first, second = sim.read(0x0B, 0xBC), sim.read(0x4B, 0xBC)
    assert (first, second) == (0x0126, 0x0226)

    run(sim, "@76 fall-back")
    assert sim.read(0x0B, 0xBC) == first & second


def test_status_quirks(simulator):
    sim = simulator("max17332")
    run(sim, "advance 2s", "quirk protection-covers-status off")
    write(sim, (STATUS, 0x0122))
    assert sim.peek(STATUS) == 0x0122
    run(sim, "quirk status-write-sets off")
    write(sim, (STATUS, 0xFFFD))
    assert sim.peek(STATUS) == 0x0120
