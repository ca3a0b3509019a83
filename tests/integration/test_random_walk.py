"""Nothing that lacks a confirmation spends what cannot be had back, whatever the bus does meanwhile."""

import math
import random
import subprocess

import pytest
from gi.repository import GLib

from harness.api import methods, path_of
from harness.daemon import NAME, config, section, simulated
from harness.waiting import TIMEOUT

NVEMPTY = 0x19E
COMMAND, COPY, LOCK_ALL, CLEAR_SECRET = 0x060, 0xE904, 0x6A1F, 0x5A00
SEED = "00" * 20

VALUES = {
    "b": [False, True],
    "d": [0.0, -1.0, 0.3, 80.0, 1e300, math.nan],
    "q": [COMMAND, 0x061, NVEMPTY, COPY, LOCK_ALL],
    "u": [0, 1, 31, 2**32 - 1],
    "x": [0, 1, -1, 2**63 - 1],
    "s": ["", "yes", "0", "lock", "clear", "main", "'\"\x1b"],
    "as": [[], ["x"]],
    "ay": [b"", bytes(20), bytes(1000)],
    "a{qq}": [{}, {NVEMPTY: 0xA061}, {COMMAND: COPY}, {0xFFFF: 0}],
    "a{sd}": [{}, {"charge-low": 10.0}],
    "a{sq}": [{}, {"Command": COPY}],
}

# What chance would seldom hit: requests that lack nothing but the confirmation.
NEAR_MISSES = [
    ("Memory", "Commit", "a{qq}sb", {NVEMPTY: 0xA061}, "yes", False),
    ("Memory", "Commit", "a{qq}sb", {NVEMPTY: 0xA061}, "", True),
    ("Memory", "Lock", "usb", 31, "", False),
    ("Memory", "Lock", "usb", 31, "", True),
    ("Authentication", "ChangeSecret", "saybsb", "generate", bytes(20), False, "yes", False),
    ("Authentication", "ChangeSecret", "saybsb", "lock", b"", False, "", True),
    *(("Registers", "Write", "qq", COMMAND, word) for word in (COPY, LOCK_ALL, CLEAR_SECRET)),
]

COMMANDS = f"""
    address --bus none --to 0x76; alert main --charge-low 10%; auth verify main; auth enroll main --count 1;
    auth secret generate main --seed {SEED}; auth secret clear main; auth secret lock main --confirm=yes;
    backup copy.db; charge main --limit 80%; estimate main; events; group; health main; history main;
    doctor --config daemon0/gauged.conf --state-dir daemon0/state --report report.txt;
    inspect main; learned save main; link status main; lifelog main; metrics; nv show --battery main;
    nv commit --battery main settings.nv; nv commit --battery main settings.nv --dry-run;
    nv lock --battery main 1; power reset main; power shutdown main;
    power fets main --discharge off; probe --bus none; protector main; registers --battery main;
    registers write --battery main 0x060 0xe904; sessions main; status; temperature 25C main
"""


def calls_from_xml(chance):
    """Every method but those that take a descriptor, which `gaugectl backup` and `link` call."""
    return [(interface, method, "".join(types), *(chance.choice(VALUES[kind]) for kind in types))
            for interface, method, types in methods() if "h" not in types]


def test_walk_has_every_command_that_ends(gaugectl):
    listed = gaugectl("--help").stdout.split("Commands:")[1].split("Options:")[0].strip().splitlines()
    walked = {step.split()[0] for step in COMMANDS.split(";")}

    assert {line.split()[0] for line in listed} - walked == {"monitor"}


@pytest.mark.parametrize("seed, part", enumerate(["max17201", "max17301", "max17332"]))
def test_walk_spends_nothing(daemon, simulator, binaries, run_dir, seed, part):
    chance = random.Random(seed)
    chip = simulator(part, speed=1)
    chip.allow_violations = True
    chip.command("set current -500mA")
    gauged = daemon(config(simulated(chip), simulated(simulator(part, serial=2), "other"),
                           section("Group both", Batteries="main;other")))
    (run_dir / "settings.nv").write_text("nVEmpty=0xa061\n")

    steps = [*calls_from_xml(chance), *calls_from_xml(chance), *NEAR_MISSES, *COMMANDS.split(";")]
    chance.shuffle(steps)
    refusals = []
    for step in steps:
        gauged.wait_for(Present=True, Stale=False)
        if step not in NEAR_MISSES and chance.random() < 0.3:
            fault = chance.choice(["nak", "timeout", "corrupt", "reset"])
            chip.command(f"inject {chance.randint(1, 30)} {fault}")

        if isinstance(step, str):
            result = subprocess.run([binaries.gaugectl, *step.split()], cwd=run_dir, timeout=TIMEOUT,
                                    stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")
            assert result.returncode in range(5) and "Unknown" not in result.stderr, step
            continue
        try:
            gauged.call(path_of(step[0]), f"{NAME}.{step[0]}", *step[1:])
        except GLib.Error as error:
            assert "org.freedesktop.DBus.Error" in error.message and "NoReply" not in error.message, step
            refusals.append(error.message)

    assert any("--confirm=" in refusal for refusal in refusals)
    for counter in ("copies", "locks", "secret-changes", "shutdowns"):
        assert chip.command(f"get {counter}") == "0", counter
