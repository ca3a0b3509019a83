"""The simulated nonvolatile memory, authentication, forecasts and shutdown, by the datasheets' recipes."""

import hashlib

import pytest

from simulator import SimulatorError

LOW, HIGH, COMMAND, COMM_STAT = 0x36, 0x0B, 0x60, 0x61
NV_BUSY, NV_ERROR = 2, 4
# The recall command and the register for: copies used, secret changes used, the secret's lock.
QUERIES = {
    "max17201": ((0xE2FA, 0xED), (0xE2FE, 0xE6), (0xE2FA, 0xEC)),
    "max17301": ((0xE29B, 0xFD), (0xE29D, 0xFD), (0xE29B, 0xFC)),
    "max17332": ((0xE29B, 0xFD), (0xE29D, 0xFD), (0xE29B, 0xFC)),
}
SECRET, CHALLENGE, ONES = bytes(range(20)), bytes(range(100, 120)), b"\xff" * 8


def run(sim, command, wait="8s"):
    """Clears NVError and write protection, sends a command and returns NVBusy and NVError after the wait."""
    for _ in range(3):
        sim.write(LOW, COMM_STAT, 0)
    sim.write(LOW, COMMAND, command)
    sim.command(f"advance {wait}")
    return sim.read(LOW, COMM_STAT) & (NV_BUSY | NV_ERROR)


def flags(sim, query):
    command, reg = QUERIES[sim.chip][query]
    run(sim, command, "5ms")
    word = sim.read(HIGH, reg)
    return bin(word >> 8 | word & 0xFF).count("1")


def hash_with(sim, command, wait="10ms"):
    run(sim, 0, "0s")
    sim.command(f"i2c 36 c0{CHALLENGE.hex()} 0")
    run(sim, command, wait)
    return bytes.fromhex(sim.command("i2c 36 c0 32"))


def mac(secret, rom_id=ONES):
    return hashlib.sha256(secret + CHALLENGE + rom_id).digest()


@pytest.mark.parametrize("part", QUERIES)
def test_seven_copies_failed_ones_included(simulator, part):
    sim = simulator(part)
    sim.allow_violations = True
    assert 8 - flags(sim, 0) == 7

    stored = []
    for attempt in range(1, 9):
        if attempt == 2:
            sim.command("next-write fails")
        sim.write(HIGH, 0x80, attempt)
        assert run(sim, 0xE904, "367ms") == NV_BUSY
        sim.command("advance 1ms")
        assert sim.read(LOW, COMM_STAT) == (NV_ERROR if attempt in (2, 8) else 0)
        assert 8 - flags(sim, 0) == max(7 - attempt, 0)
        run(sim, 0xE001, "5ms")
        stored.append(sim.read(HIGH, 0x80))

    assert (stored, sim.command("get copies")) == ([1, 1, 3, 4, 5, 6, 7, 7], "8")
    assert sim.violations() == ["0x36: irreversible command E904h"] * 8


def test_reset_during_a_slow_copy_loses_it_and_locks_last(simulator):
    sim = simulator("max17301")
    sim.allow_violations = True
    sim.command("next-write slow")
    sim.write(HIGH, 0x80, 1)
    assert run(sim, 0xE904, "7359ms") == NV_BUSY
    run(sim, 0x000F)
    assert (sim.read(HIGH, 0x80), 8 - flags(sim, 0)) == (0, 6)
    assert "0x36: reset while E904h is under way" in sim.violations()

    assert run(sim, 0x6A04) == 0
    sim.command("reset")
    sim.write(HIGH, 0x80, 1)
    assert (sim.read(HIGH, 0x80), sim.read(LOW, 0x7F), sim.command("get locks")) == (0, 4, "1")


def test_a_copy_does_not_mend_the_checksum(simulator):
    sim = simulator("max17301")
    sim.allow_violations = True
    sim.poke(0x1B9, 0x09C6)
    sim.write(HIGH, 0xD3, 0x40C0)
    run(sim, 0xE904)
    run(sim, 0x000F)
    assert (sim.read(HIGH, 0xD3), sim.read(LOW, 0xF5) & 0xC0) == (0x40C0, 0)


@pytest.mark.parametrize("part", QUERIES)
def test_macs(simulator, part):
    sim = simulator(part)
    rom_id = bytes.fromhex(sim.command("i2c 0b bc 8"))
    assert hash_with(sim, 0x3600) == mac(bytes(20))
    sim.command(f"secret {SECRET.hex()}")
    assert (hash_with(sim, 0x3600), hash_with(sim, 0x3500)) == (mac(SECRET), mac(SECRET, rom_id))

    if part != "max17201":
        run(sim, 0x3800, "0s")
        hash_with(sim, 0x3900)
        expected = mac(mac(SECRET, rom_id)[-20:])
        assert hash_with(sim, 0x3C00) == expected
        assert hash_with(sim, 0x3C00) != expected

    sim.allow_violations = True
    assert hash_with(sim, 0x3600, "9ms")[:20] == CHALLENGE
    assert sim.violations() == ["0x36: MAC read within tSHA of 3600h"]
    with pytest.raises(SimulatorError, match="pairs of hex digits"):
        sim.command("secret 123")


@pytest.mark.parametrize("part", ["max17201", "max17301"])
def test_secret_changes(simulator, part):
    sim = simulator(part)
    sim.allow_violations = True
    hash_with(sim, 0x3000, "74ms")
    assert (hash_with(sim, 0x3600), 6 - flags(sim, 1)) == (mac(mac(bytes(20))[-20:]), 4)
    assert [run(sim, 0x5A00) for _ in range(5)] == [0, 0, 0, 0, NV_ERROR]
    assert (hash_with(sim, 0x3600), sim.command("get secret-changes")) == (mac(bytes(20)), "6")

    sim.command("swap 2")
    assert (flags(sim, 2), run(sim, 0x6000), flags(sim, 2), run(sim, 0x3000)) == (0, 0, 1, NV_ERROR)


@pytest.mark.parametrize("part", [*QUERIES, "max17260"])
def test_at_rate_takes_two_tasks(simulator, part):
    sim = simulator(part)
    period = "176ms" if part == "max17260" else "352ms"
    if part == "max17332":
        run(sim, 0, "0s")
    sim.write(LOW, 0x04, -6400 & 0xFFFF)  # 1 A
    sim.command(f"advance {period}")
    assert sim.read(LOW, 0xDD) == 0xFFFF
    sim.command(f"advance {period}")
    # 2400 mAh less a residue of 20 mAh.
    assert sim.read(LOW, 0xDD) * 5.625 / 3600 == pytest.approx(2.38, abs=0.002)


def test_dynamic_power_host_temperature_and_quick_start(simulator):
    sim = simulator("max17260", current="0A")
    for reg, word in ((0xD7, 0x0400), (0x1D, 0x2310), (0x08, 40 * 256), (0x2B, 0x3C70)):
        sim.write(LOW, reg, word)
    sim.command("advance 176ms")
    assert (sim.peek(0x2B), sim.peek(0x3D) & 1) == (0x3870, 1)
    sim.command("advance 1s")
    assert (sim.peek(0x3D) & 1, sim.peek(0x08), sim.peek(0x34)) == (0, 40 * 256, 25 * 256)

    volts = float(sim.command("get voltage"))
    peak, sustained, power = (0x10000 - sim.peek(reg) for reg in (0xD9, 0xDA, 0xD4))
    amperes = (volts - 3.0) / (0.25 + 0.05)
    assert (peak * 156.25e-6, sustained * 156.25e-6, power * 0.8e-3) == pytest.approx(
        (amperes, 0.75 * amperes, amperes * volts), rel=0.001)


@pytest.mark.parametrize(
    "part, config, n_prot_cfg, seconds, mode",
    [("max17260", 0x1D, None, 45, 2), ("max17201", 0x1D, None, 45, 2), ("max17301", 0x0B, 0x0A00, 45, 1),
     ("max17301", 0x0B, 0x0A20, 45, 2), ("max17332", 0x0B, 0x3001, 90, 3)],
)
def test_shutdown(simulator, part, config, n_prot_cfg, seconds, mode):
    sim = simulator(part)
    fets = {"max17301": (0x0F5, 0xC0), "max17332": (0x0F1, 0x03)}.get(part)
    if fets:
        sim.poke(0x1D7, n_prot_cfg)
        run(sim, 0, "0s")
    sim.write(LOW, config, sim.read(LOW, config) | 0x80)
    sim.command(f"advance {seconds - 1}s")
    assert sim.command("get shutdown") == "0"
    sim.command("advance 1s")
    assert sim.command("get shutdown") == str(mode)
    assert not fets or sim.peek(fets[0]) & fets[1] == 0

    with pytest.raises(SimulatorError):
        sim.read(0x50, 0)  # Traffic for another device.
    if mode == 3:
        assert sim.command("get shutdown") == "3"
        sim.command("set current 1A")
    assert (sim.command("get shutdown"), sim.command("get shutdowns")) == ("0", "1")
    assert (sim.read(LOW, config) & 0x80, bool(sim.read(LOW, 0) & 2)) == (0, mode > 1)
    assert not fets or sim.peek(fets[0]) & fets[1] == fets[1]
