"""gaugectl probe: identification, scaling, and dumps as people post them."""

import math
import re

import pytest

from harness import dumps
from harness.daemon import config, section, simulated
from harness.dumps import DEVNAME, Dump, close_to
from harness.fake_i2c import DEVICE
from harness.gaugectl import parse_json
from harness.saved_files import ENCODINGS

# The MAX1726x's addresses.
CURRENT, AVGCURRENT, TTE = 0x0A, 0x0B, 0x11


@pytest.fixture
def dump_file(tmp_path):
    def write(content):
        path = tmp_path / "chip.dump"
        content = dumps.render(content) if isinstance(content, dict) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("name, devname, chip", [
    ("max17260-charging", 0x4033, "max17261"),
    ("max17260-charging", 0x4037, "max17263"),
    ("max17301-charging", 0x4066, "max17302"),
    ("max17301-charging", 0x4067, "max17303"),
])
def test_devname_tells_siblings_apart(gaugectl, dump_file, name, devname, chip):
    path = dump_file({**Dump(name).registers, DEVNAME: devname})
    assert gaugectl.json("probe", "--dump", path)["chip"] == chip


def test_junk_devname_needs_the_chip_named(gaugectl, dump_file):
    """A MAX17205 whose PackCfg does not match its wiring has been seen to answer 2A7Ch."""
    dump = Dump("max17205-2s-discharging")
    path = dump_file({**dump.registers, DEVNAME: 0x2A7C})

    refusal = gaugectl("probe", "--dump", path, status=1).stderr
    assert "2a7c" in refusal.lower() and "PackCfg" in refusal
    dump.check(gaugectl.json("probe", "--dump", path, "--chip", "MAX17205"))


@pytest.mark.parametrize("rsense, mohm", [("0.75mOhm", 0.75), ("2,5 mΩ", 2.5), ("0.255 ohm", 255),
                                          ("20", 20)])
def test_given_resistor_beats_the_chips(gaugectl, rsense, mohm):
    dump = Dump("max17205-2s-discharging")
    battery = gaugectl.json("probe", "--dump", dump.path, "--rsense", rsense)

    assert battery["sense_resistor_mohm"] == close_to(mohm)
    assert battery["voltage_v"] == close_to(dump.expected["voltage_v"])
    for key in ("current_a", "average_current_a", "charge_mah", "charge_full_mah", "charge_design_mah"):
        assert battery[key] == close_to(dump.expected[key] * dump.rsense_mohm / mohm), key


def test_assumed_resistor_is_a_warning(gaugectl):
    path = Dump("max17260-discharging").path

    assert "assum" in gaugectl("probe", "--dump", path).stderr.lower()
    assert gaugectl("probe", "--dump", path, "--rsense", "10mOhm").stderr == ""


@pytest.mark.parametrize("average, state", [(0x2000, "charging"), (0xE000, "discharging"), (0x0003, "idle"),
                                            (0xFFFD, "idle")])
def test_state_follows_the_average_current(gaugectl, dump_file, average, state):
    """The momentary current points the other way. Three steps are under half a milliampere."""
    registers = {**Dump("max17260-discharging").registers, AVGCURRENT: average, CURRENT: average ^ 0x8000}
    assert gaugectl.json("probe", "--dump", dump_file(registers))["state"] == state


def test_no_estimate_is_not_a_time(gaugectl, dump_file):
    registers = {**Dump("max17260-discharging").registers, TTE: 0xFFFF}
    battery = gaugectl.json("probe", "--dump", dump_file(registers))
    assert (battery["time_to_empty_s"], battery["time_to_full_s"]) == (None, None)


def test_serial_is_the_rom_id(gaugectl):
    """The words 1BFh down to 1BCh of the dump."""
    assert gaugectl.json("probe", "--dump", Dump("max17332-cold").path)["serial"].upper() == "".join(
        f"{Dump('max17332-cold').registers[register]:04X}" for register in range(0x1BF, 0x1BB, -1))


def test_partial_dump_shows_what_it_has(gaugectl, dump_file):
    """`i2cdump -r 0x05-0x0a` leaves the other cells blank."""
    dump = Dump("max17260-discharging")
    text = dumps.render({r: dump.registers[r] for r in range(0x05, 0x0B)}).replace("XXXX", "    ")
    path = dump_file("".join(text.splitlines(keepends=True)[:3]))
    battery = gaugectl.json("probe", "--dump", path, "--chip", dump.chip)

    for key in ("percentage", "charge_mah", "voltage_v", "current_a"):
        assert battery[key] == close_to(dump.expected[key])
    for key in ("average_current_a", "charge_full_mah", "cycles"):
        assert battery[key] is None


def as_shell_session(text):
    first, second = (dumps.HEADER + table for table in text.split(dumps.HEADER)[1:])
    return ("pi@board:~ $ sudo i2cdump 1 0x36 w\n"
            "WARNING! This program can confuse your I2C bus, cause data loss and worse!\n"
            "I will probe file /dev/i2c-1, address 0x36, mode word\nContinue? [Y/n] y\n"
            f"{first}pi@board:~ $ sudo i2cdump -y 1 0x0b w\n{second}pi@board:~ $ \n").encode()


SAVED_DUMPS = {
    **ENCODINGS,
    "upper-case": lambda text: text.upper().encode(),
    "trimmed": lambda text: "".join(line.strip() + "\n" for line in text.splitlines()).encode(),
    "trailing-comments": lambda text: re.sub(r"(?m)^(00: .*)$", r"\1 # RepSOC is here", text).encode(),
    "shell-session": as_shell_session,
}


@pytest.mark.parametrize("form", SAVED_DUMPS)
def test_dumps_as_people_save_them(gaugectl, dump_file, form):
    dump = Dump("max17205-2s-discharging")
    dump.check(gaugectl.json("probe", "--dump", dump_file(SAVED_DUMPS[form](dump.text))))


def test_byte_mode_dump_is_refused_with_the_remedy(gaugectl, dump_file):
    path = dump_file("$ i2cdump -y 1 0x36\n"
                     "     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n"
                     "00: 02 00 80 00 00 07 bf 62 6e 2b 6c f5 47 90 81 70    ?.?..??bn+l?G??p\n")
    message = gaugectl("probe", "--dump", path, status=1).stderr

    assert re.search(rf"{re.escape(str(path))}:[23]: ", message)
    assert "byte" in message and re.search(r"i2cdump.* w\b", message)


def test_damaged_word_is_refused_with_its_line(gaugectl, dump_file):
    path = dump_file(Dump("max17260-discharging").text.replace("bd2b", "bd2g", 1))
    assert f"{path}:3: " in gaugectl("probe", "--dump", path, status=1).stderr


@pytest.mark.parametrize("content, cause", [(b"", "i2cdump"), (b"# padding\n" * 110_000, "1 MiB")],
                         ids=["empty", "huge"])
def test_files_that_are_no_dump(gaugectl, dump_file, content, cause):
    path = dump_file(content)
    message = gaugectl("probe", "--dump", path, status=1).stderr
    assert str(path) in message and cause in message


@pytest.mark.parametrize("name, addresses, options", [
    ("max17205-2s-discharging", (0x36, 0x0B), []),
    ("max17260-charging", (0x36,), ["--rsense=5mOhm"]),
    ("max17332-cold", (0x76, 0x4B), ["--address=0x76"]),
    ("max20357-charging", (0x36,), ["--chip=max20357"]),
])
def test_emitted_configuration_works(gaugectl, daemon, fake_i2c, name, addresses, options):
    dump, i2c = Dump(name), fake_i2c()
    i2c.add_chip(dump.registers, addresses)
    emitted = gaugectl("probe", "--bus", "1", *options, "--emit-config", env=i2c.env).stdout
    assert not i2c.writes

    gauged = daemon(emitted, i2c.env)
    [properties] = (interfaces["org.gauged.Gauged1.Battery"] for interfaces in gauged.objects().values())
    gauged.wait_for(properties["Name"], Present=True)
    dump.check(parse_json(gaugectl("status", "--json").stdout)["batteries"][0])


def test_another_familys_chip_stays_read_only(daemon, fake_i2c):
    i2c = fake_i2c(Dump("max17301-charging").registers)
    gauged = daemon(config(section("Battery main", Bus=DEVICE, Chip="max17205")), i2c.env)

    gauged.wait_for(Chip="max17205", ReadOnly=True)
    assert any("max17301" in line.lower() for line in gauged.log_lines("main: "))
    assert not i2c.writes


@pytest.mark.parametrize("part", ["max17201", "max17301"])
def test_misnamed_chip_gets_no_model_and_gives_no_values(daemon, simulator, part):
    chip = simulator(part)
    gauged = daemon(config(simulated(chip, Chip="max17260", DesignCapacity="2000mAh")))

    shown = gauged.next_poll()
    assert (shown["ReadOnly"], shown["Trusted"], shown["State"]) == (True, False, "unknown")
    assert "Chip=" in shown["Problem"] and math.isnan(shown["VoltageVolts"])
    gauged.stop()
    assert chip.command("get writes") == "0"


def test_row_that_lost_a_word_is_refused(gaugectl, tmp_path):
    lines = Dump("max17205-2s-discharging").path.read_text().splitlines()
    lines[2] = lines[2][:4] + lines[2][9:]
    (tmp_path / "dump").write_text("\n".join(lines))

    assert "dump:4: row 08" in gaugectl("probe", "--dump", tmp_path / "dump", status=1).stderr


def test_prompts_say_which_table_is_which(gaugectl, tmp_path):
    dump = Dump("max17205-2s-discharging")
    lines = dump.path.read_text().splitlines()
    swapped = ["$ i2cdump -y 1 0x0b w", *lines[33:], "$ i2cdump -y 1 0x36 w", *lines[:33]]
    (tmp_path / "dump").write_text("\n".join(swapped))

    dump.check(gaugectl.json("probe", "--dump", tmp_path / "dump"))


def test_emitted_configuration_keeps_guesses_as_comments(gaugectl):
    def emitted(name, *options):
        return gaugectl("probe", "--dump", Dump(name).path, "--emit-config", *options).stdout.splitlines()

    assert "#SenseResistor=10mOhm" in emitted("max17260-charging")
    assert "SenseResistor=50mOhm" in emitted("max20357-charging", "--chip=max20357", "--rsense=50")
