"""gaugectl auth. The MACs follow the simulator's own layout, in docs/simulator.md."""

import hashlib
import signal
import stat

import pytest

from harness.daemon import NAME, config, simulated
from harness.saved_files import ENCODINGS
from harness.waiting import wait_until

AUTHENTICATION = f"{NAME}.Authentication"
PARTS = ["max17201", "max17301", "max17332"]
SECRET, OTHER_SECRET = bytes(range(1, 21)), bytes(range(2, 22))
CHALLENGE, SEED = bytes(range(0x40, 0x54)), bytes(range(0xa0, 0xb4))
NO_ROM_ID = b"\xff" * 8
N_ROM_ID = 0x1BC
EXIT_COUNTERFEIT, EXIT_UNKNOWN = 3, 4


def mac(secret, challenge, rom_id=NO_ROM_ID):
    return hashlib.sha256(secret + challenge + rom_id).digest()


def rom_id_of(chip):
    return b"".join(chip.peek(N_ROM_ID + i).to_bytes(2, "little") for i in range(4))


def pairs_in(text):
    return sorted(line for line in text.splitlines() if not line.startswith("#"))


@pytest.fixture
def start(daemon, simulator):
    def start_both(part, secret=SECRET, **settings):
        chip = simulator(part)
        if secret:
            chip.command(f"secret {secret.hex()}")
        gauged = daemon(config(simulated(chip, **settings)))
        gauged.wait_for(Present=True)
        return gauged, chip

    return start_both


def swap(gauged, chip, serial, secret):
    """The new pack gets its secret while the daemon is stopped short, as it would come with it."""
    before = gauged.properties()["Serial"]
    gauged.process.send_signal(signal.SIGSTOP)
    try:
        chip.command(f"swap {serial}")
        chip.command(f"secret {secret.hex()}")
    finally:
        gauged.process.send_signal(signal.SIGCONT)
    wait_until(lambda: gauged.next_poll()["Serial"] not in (before, ""), "the other pack")


@pytest.mark.parametrize("part", PARTS)
def test_only_packs_with_the_secret_are_genuine(start, gaugectl, part):
    gauged, chip = start(part)
    assert gaugectl("auth", "verify", status=EXIT_UNKNOWN).stdout == "unknown\n"
    assert gaugectl.json("auth", "enroll", "--count", 3)["enrolled"] == 3
    assert gaugectl("auth", "verify").stdout == "genuine\n"

    swap(gauged, chip, 0x51, OTHER_SECRET)
    assert gaugectl.json("auth")["verdict"] == "unknown"
    assert gaugectl("auth", "verify", status=EXIT_COUNTERFEIT).stdout == "counterfeit\n"
    assert gaugectl.json("auth")["verdict"] == "counterfeit"

    swap(gauged, chip, 0x52, SECRET)
    assert gaugectl.json("auth", "verify")["verdict"] == "genuine"


@pytest.mark.parametrize("part", PARTS)
def test_insertion_is_verified(start, gaugectl, part):
    gauged, chip = start(part, VerifyOnInsertion="yes")
    gaugectl("auth", "enroll", "--count", 2)

    for serial, secret, verdict in [(0x51, OTHER_SECRET, "counterfeit"), (0x52, SECRET, "genuine")]:
        swap(gauged, chip, serial, secret)
        wait_until(lambda: gauged.properties(interface=AUTHENTICATION)["Verdict"] == verdict, verdict)


@pytest.mark.parametrize("part", PARTS)
def test_pairs_travel_in_a_private_file(start, gaugectl, tmp_path, part):
    start(part)
    good, bad = tmp_path / "good", tmp_path / "bad"
    assert "has no pairs" in gaugectl("auth", "export", good, status=1).stderr
    gaugectl("auth", "enroll", "--count", 4)
    gaugectl("auth", "export", good)
    assert "already exists" in gaugectl("auth", "export", good, status=1).stderr
    assert stat.S_IMODE(good.stat().st_mode) == 0o600

    pairs = dict(map(bytes.fromhex, line.split()) for line in pairs_in(good.read_text()))
    assert len(pairs) == 4 and pairs == {challenge: mac(SECRET, challenge) for challenge in pairs}

    bad.write_text(f"{CHALLENGE.hex()} {mac(OTHER_SECRET, CHALLENGE).hex()}\n")
    gaugectl("auth", "import", bad)
    assert len(gaugectl.json("auth", "export")["pairs"]) == 5
    gaugectl("auth", "import", bad, "--replace")
    gaugectl("auth", "verify", status=EXIT_COUNTERFEIT)
    gaugectl("auth", "import", good, "--replace")
    gaugectl("auth", "verify")


def test_import_takes_any_editor_and_refuses_damage(start, gaugectl, tmp_path):
    start("max17201")
    path = tmp_path / "pairs"
    for i, encode in enumerate(ENCODINGS.values()):
        pair = f"{bytes([0xa0 + i] * 20).hex()} {'cd' * 32}"
        path.write_bytes(encode(f"# Pairs\n{pair.upper()}\n"))
        gaugectl("auth", "import", path, "--replace")
        assert pairs_in(gaugectl("auth", "export").stdout) == [pair]

    for text, complaint in [(f"{pair}\n{pair[:-1]}\n", "pairs:2:"), ("# Nothing\n", "holds no pairs")]:
        path.write_text(text)
        assert complaint in gaugectl("auth", "import", path, "--replace", status=1).stderr
    assert pairs_in(gaugectl("auth", "export").stdout) == [pair]


@pytest.mark.parametrize("part", PARTS)
def test_challenge(start, gaugectl, part):
    _, chip = start(part)
    rom_id = rom_id_of(chip)
    ask = ("auth", "challenge", CHALLENGE.hex())
    assert gaugectl(*ask).stdout == mac(SECRET, CHALLENGE).hex() + "\n"
    assert gaugectl.json(*ask, "--with-rom-id")["mac"] == mac(SECRET, CHALLENGE, rom_id).hex()

    ask += ("--seed", SEED.hex())
    if part == "max17201":
        assert "no two-stage" in gaugectl(*ask, status=1).stderr
        return

    common, unique = mac(SECRET, SEED)[12:], mac(SECRET, SEED, rom_id)[12:]
    assert gaugectl.json(*ask, "--with-rom-id")["mac"] == mac(common, CHALLENGE, rom_id).hex()
    assert gaugectl.json(*ask, "--seed-with-rom-id")["mac"] == mac(unique, CHALLENGE).hex()


@pytest.mark.parametrize("part", ["max17201", "max17301"])
def test_secret_changes_only_with_the_rom_id(start, gaugectl, part):
    gauged, chip = start(part, secret=None)
    confirm = f"--confirm={gauged.properties()['Serial']}"
    generate = ("generate", "--seed", SEED.hex())

    def answer():
        gauged.next_poll()
        return bytes.fromhex(gaugectl("auth", "challenge", CHALLENGE.hex()).stdout)

    assert "proves nothing" in gaugectl("auth", "enroll", "--count", 1).stderr
    assert "proves nothing" in gaugectl("auth", "verify").stderr
    for change, command in [(generate, "3000"), (("clear",), "5a00"), (("lock",), "6000")]:
        assert "--confirm" in gaugectl("auth", "secret", *change, status=1).stderr
        gaugectl("auth", "secret", *change, "--confirm=yes", status=1)
        assert command in gaugectl("auth", "secret", *change, confirm, "--dry-run").stdout.lower()
    assert chip.command("get secret-changes") == chip.command("get locks") == "0"

    gaugectl("auth", "secret", *generate, confirm)
    assert chip.command("get secret-changes") == "1"
    assert answer() == mac(mac(bytes(20), SEED)[12:], CHALLENGE)
    assert "proves nothing" not in gaugectl("auth").stderr

    gaugectl("auth", "secret", "clear", confirm)
    assert answer() == mac(bytes(20), CHALLENGE)

    gaugectl("auth", "secret", "lock", confirm)
    gauged.next_poll()
    shown = gaugectl.json("auth")
    assert (shown["secret_changes_left"], shown["secret_locked"]) == (3, True)
    assert "locked" in gaugectl("auth", "secret", *generate, confirm, status=1).stderr

    chip.allow_violations = True
    assert chip.violations() == [f"0x36: irreversible command {word}h" for word in ("3000", "5A00", "6000")]


def test_secret_of_a_max17332_is_the_factorys_work(start, gaugectl):
    gauged, chip = start("max17332")
    confirm = f"--confirm={gauged.properties()['Serial']}"
    assert "factory's supply" in gaugectl("auth", "secret", "clear", confirm, status=1).stderr
    assert chip.command("get secret-changes") == "0"


@pytest.mark.parametrize("part", ["max17260", "max17303"])
def test_chip_without_it(start, gaugectl, part):
    start(part, secret=None)
    for command in ["status", "enroll", "verify", "export", f"challenge {CHALLENGE.hex()}", "secret lock"]:
        assert "has no authentication" in gaugectl("auth", *command.split(), status=1).stderr


def test_wrong_usage(gaugectl):
    for arguments, complaint in [(("challenge", "abcd"), "40 hexadecimal digits, not 4"),
                                 (("challenge", "xy" * 20), "nothing else"),
                                 (("challenge", CHALLENGE.hex(), "--seed-with-rom-id"), "needs --seed"),
                                 (("secret", "generate"), "Give --seed"),
                                 (("enroll", "--count", 0), "--count"),
                                 (("import",), "Name a file")]:
        assert complaint in gaugectl("auth", *arguments, status=2).stderr
