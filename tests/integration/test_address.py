"""gaugectl address, against Table 119 of the MAX17332's datasheet."""

import pytest

from test_simulator_behaviour import COMM_STAT, run

PROTECTED = 0x00F9


def addresses(sim, count):
    return [int(sim.command(f"@pack{n} get address")) for n in range(1, count + 1)]


@pytest.mark.parametrize("to", [0x76, 0x32, 0x72])
def test_one_chip(simulator, gaugectl, to):
    sim = simulator("max17332")
    run(sim, "rail on")
    assert gaugectl.json("address", "--bus", f"sim:{sim.socket}", "--to", hex(to))["address"] == to
    assert addresses(sim, 1) == [to]
    assert sim.peek(COMM_STAT) & PROTECTED == PROTECTED


def test_two_chips_at_one_address(simulator, gaugectl):
    sim = simulator("max17332")
    run(sim, "rail on", "add max17332 address 0x36")
    move = "address", "--bus", f"sim:{sim.socket}", "--to", "0x76"
    assert "--select" in gaugectl(*move, status=1).stderr
    assert "--confirm" in gaugectl(*move, "--select", f"sim:{sim.socket}", status=2).stderr
    assert sim.command("get writes") == "0"

    moved = gaugectl.json(*move, "--select", f"sim:{sim.socket}", "--confirm")
    assert addresses(sim, 2) == [moved["address"], moved["others_address"]] == [0x76, 0x32]


@pytest.mark.parametrize("command, to, select, message", [
    ("add max17332 address 0x76", "0x76", False, "in use"),
    ("add max17332 address 0x76", "0x32", False, "would land on 0x76"),
    ("rail on", "0x37", False, "cannot take"),
    ("poke 1d7 3010", "0x76", True, "OvrEn")])
def test_refusals_write_nothing(simulator, gaugectl, command, to, select, message):
    sim = simulator("max17332")
    run(sim, command)
    line = ["--select", f"sim:{sim.socket}", "--confirm"] * select
    assert message in gaugectl("address", "--bus", f"sim:{sim.socket}", "--to", to, *line, status=1).stderr
    assert sim.command("get writes") == "0"
