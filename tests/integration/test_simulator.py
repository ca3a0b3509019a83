"""gauged-sim's raw words against the datasheets' arithmetic, and its answers to bad input."""

import math
import socket
import subprocess

import pytest

from simulator import SimulatorError

# VCell, Temp, Current, AvgCurrent, FullCapRep; the step of Cycles; the task period in seconds.
MAX1720X = ((0x09, 0x08, 0x0A, 0x0B, 0x35), 0.16, 0.3516)
MAX1726X = ((0x09, 0x08, 0x0A, 0x0B, 0x10), 0.01, 0.1758)
MAX173XX = ((0x1A, 0x1B, 0x1C, 0x1D, 0x10), 0.25, 0.3516)

# Family, DevName, the milliohms that the part scales as.
PARTS = {
    "max17201": (MAX1720X, 0x1101, 10),
    "max17205": (MAX1720X, 0x1105, 10),
    "max17260": (MAX1726X, 0x4031, 10),
    "max17261": (MAX1726X, 0x4033, 10),
    "max17262r": (MAX1726X, 0x4039, 10),
    "max17262h": (MAX1726X, 0x4039, 30),
    "max17263": (MAX1726X, 0x4037, 10),
    "max17301": (MAX173XX, 0x4065, 10),
    "max17302": (MAX173XX, 0x4066, 10),
    "max17303": (MAX173XX, 0x4067, 10),
    "max17332": (MAX173XX, 0x4130, 10),
    "max20357": (MAX1726X, 0x0000, 40),
}
ONE_PER_FAMILY = ["max17201", "max17260", "max17301", "max17332"]

STATUS, REP_CAP, REP_SOC, AGE, TTE, CYCLES, DESIGN_CAP = 0x00, 0x05, 0x06, 0x07, 0x11, 0x17, 0x18
AVG_TA, TTF, DEV_NAME, FSTAT = 0x16, 0x20, 0x21, 0x3D
FQ, EDET, ALLOW_CHG_B = 1 << 7, 1 << 8, 1 << 5

HEADER = "time_s,voltage_v,current_a,temperature_c\n"
TRACE = HEADER + "0,4.0,-1.0,25\n0.1,3.9,-6.0,-0.5\n10.1,3.5,2.0,9.5\n"


def signed(word):
    return word - 0x10000 if word & 0x8000 else word


def get(sim, name):
    return float(sim.command(f"get {name}"))


def refusal(sim, line):
    with pytest.raises(SimulatorError) as caught:
        sim.command(line)
    return caught.value.errno_name


@pytest.fixture
def run(binaries):
    def run_to_end(*arguments):
        return subprocess.run([binaries.simulator, *arguments], capture_output=True, text=True, timeout=30)

    return run_to_end


@pytest.mark.parametrize("chip", PARTS)
def test_first_reading(simulator, chip):
    (registers, _, _), dev_name, milliohms = PARTS[chip]
    sim = simulator(chip, capacity="2000mAh", charge="25%", current="-500mA", temperature="-10.5C")
    vcell, temp, current, avg_current, full_cap_rep = (sim.read(0x36, reg) for reg in registers)
    cells = 2 if chip == "max17205" else 1

    assert sim.read(0x36, DEV_NAME) == dev_name
    assert sim.read(0x36, STATUS) == (ALLOW_CHG_B if chip == "max17332" else 0)
    assert sim.read(0x36, FSTAT) == 0
    assert vcell * 78.125e-6 == pytest.approx(get(sim, "voltage") / cells, abs=40e-6)
    assert signed(temp) == -10.5 * 256
    assert signed(current) == signed(avg_current) == -500 * milliohms / 1.5625
    assert full_cap_rep == sim.read(0x36, DESIGN_CAP) == 2000 * milliohms / 5
    assert sim.read(0x36, REP_CAP) == 500 * milliohms / 5
    assert sim.read(0x36, REP_SOC) == 25 * 256
    assert sim.read(0x36, AGE) == 100 * 256
    assert sim.read(0x36, TTE) == 3600 / 5.625
    assert sim.read(0x36, TTF) == 0xFFFF


@pytest.mark.parametrize("chip", ONE_PER_FAMILY)
def test_task_period_and_time_constants(simulator, chip):
    (_, _, current, avg_current, _), _, period = PARTS[chip][0]
    sim = simulator(chip, current="0mA", temperature="0C")
    sim.command("set current -1 A")
    sim.command("set temperature 40C")

    sim.command(f"advance {period - 0.001:.4f}s")
    assert sim.peek(current) == 0
    sim.command("advance 1ms")
    assert signed(sim.peek(current)) == -6400

    risen = 1 - math.exp(-1)
    sim.command(f"advance {5.625 - period:.4f}s")
    assert signed(sim.peek(avg_current)) == pytest.approx(-6400 * risen, abs=1)
    sim.command("advance 84.375s")
    assert sim.peek(AVG_TA) == pytest.approx(40 * 256 * risen, abs=1)


@pytest.mark.parametrize("chip", ONE_PER_FAMILY)
def test_a_whole_cycle(simulator, chip):
    (_, _, current, _, _), cycles_step, _ = PARTS[chip][0]
    sim = simulator(chip, charge="100%", current="-1500mA")

    sim.command("advance 1h")
    assert (sim.peek(REP_SOC), sim.peek(FSTAT)) == (50 * 256, 0)
    sim.command("advance 61min")
    assert (sim.peek(REP_SOC), sim.peek(current), sim.peek(FSTAT)) == (0, 0, EDET)

    sim.command("set current 1500mA")
    sim.command("advance 1h")
    assert sim.peek(TTF) == pytest.approx(3600 / 5.625, abs=1)
    assert sim.peek(TTE) == 0xFFFF
    sim.command("advance 57min")
    assert get(sim, "voltage") == 4.2
    assert 0 < get(sim, "current") < 1.5
    assert sim.peek(FSTAT) == 0
    sim.command("advance 1h")
    assert (sim.peek(REP_SOC), sim.peek(current), sim.peek(FSTAT)) == (100 * 256, 0, FQ)

    sim.command("set current -1500mA")
    sim.command("advance 1min")
    assert sim.peek(FSTAT) == 0
    assert sim.peek(CYCLES) == int(1.004 / cycles_step)


def test_clipping(simulator):
    sim = simulator("max17260", rsense="255mOhm", current="-1A", temperature="130C")
    assert [sim.peek(reg) for reg in (0x0A, 0x08, DESIGN_CAP)] == [0x8000, 0x7FFF, 0xFFFF]


@pytest.mark.parametrize(
    "cells, pack_cfg, filled", [(2, 0x3C62, 2), (3, 0x3C63, 3), (4, 0x3A04, 4), (15, 0x390F, 4)]
)
def test_series_pack(simulator, cells, pack_cfg, filled):
    sim = simulator("max17205", cells=cells, rsense="0.75mOhm")
    vcell = sim.peek(0x009)

    assert sim.read(0x36, 0xBD) == sim.read(0x0B, 0xB5) == pack_cfg
    assert sim.read(0x0B, 0xCF) == 75
    assert sim.read(0x36, 0xDA) == pytest.approx(cells * vcell / 16, abs=1)
    assert [sim.read(0x36, 0xD8 - i) for i in range(4)] == [vcell] * filled + [0] * (4 - filled)
    assert sim.read(0x0B, 0x34) == 2980


@pytest.mark.parametrize(
    "row, low, high", [(0, 0x36, 0x0B), (1, 0x76, 0x4B), (2, 0x32, 0x0F), (3, 0x72, 0x4F)]
)
def test_max17332_addresses_and_notes(simulator, row, low, high):
    sim = simulator("max17332", address=low, capacity="1700mAh", serial=0x123456789ABC)

    assert sim.read(low, DEV_NAME) == 0x4130
    assert [sim.read(high, reg) for reg in (0xC7, 0x9C, 0xB3)] == [0x2000 | row << 4, 10, 0x2A83]
    assert refusal(sim, f"i2c {low ^ 0x40:x} 21 2") == "ENXIO"

    rom_id = bytes.fromhex(sim.command(f"i2c {high:x} bc 8"))
    assert rom_id[:7].hex() == "26bc9a78563412"
    # With its CRC, the bit stream is a multiple of x^8 + x^5 + x^4 + 1.
    rest = int("".join(f"{byte:08b}"[::-1] for byte in rom_id), 2)
    while rest.bit_length() > 8:
        rest ^= 0x131 << (rest.bit_length() - 9)
    assert rest == 0


def test_bus(simulator):
    sim = simulator("max17260")

    assert sim.command("i2c 36 0134127856 0") == ""
    assert (sim.peek(0x001), sim.peek(0x002)) == (0x1234, 0x5678)
    sim.write(0x36, DEV_NAME, 0)
    assert sim.command("i2c 36 21 2") == "3140"
    sim.poke(0x0FF, 0xABCD)
    assert sim.command("i2c 36 ff 5") == "cdabffffff"
    assert refusal(sim, "i2c 0b bc 2") == "ENXIO"
    assert get(sim, "transfers") == 5

    sim.command("unplug")
    assert refusal(sim, "i2c 36 21 2") == "ENXIO"
    sim.command("plug")
    for mode, word in (("ones", 0xFFFF), ("zeros", 0), ("off", 0x4031)):
        sim.command(f"garble {mode}")
        assert sim.read(0x36, DEV_NAME) == word
    sim.command("garble random")
    assert len({sim.read(0x36, DEV_NAME) for _ in range(4)}) > 1


def test_clock(simulator, wait_until):
    sim = simulator("max17260")
    assert sim.command("wait 1500000") == "0"
    assert sim.command("get time") == "1.5"

    sim.command("set speed 1000")
    assert sim.command("wait 1500000") == "1500"
    wait_until(lambda: get(sim, "time") > 100)


@pytest.mark.parametrize(
    "content",
    [
        TRACE.encode(),
        TRACE.replace("\n", "\r\n").encode("utf-8-sig"),
        TRACE.replace(",", "\t").encode("utf-16"),
        TRACE.replace(",", ";").replace(".", ",").encode(),
        b'# bench\nnote, "Current_A",time_s,temperature_c,voltage_v\n"a, b",-1,0,25,4\n\n,-6,1e-1,-.5,3.9\n'
        b",2,10.1,9.5,3.5\n,,,,",
    ],
    ids=["plain", "bom-crlf", "utf16-tabs", "decimal-commas", "reordered"],
)
def test_trace(simulator, tmp_path, content):
    (tmp_path / "trace.csv").write_bytes(content)
    sim = simulator("max17260", trace=tmp_path / "trace.csv")

    def words_after(duration):
        sim.command(f"advance {duration}")
        return sim.peek(0x09), signed(sim.peek(0x0A)), signed(sim.peek(0x08))

    assert words_after("0s") == (51200, -6400, 6400)
    assert words_after("0.1s") == (49920, -32768, -128)
    sim.command("advance 5s")
    assert [get(sim, name) for name in ("voltage", "current", "temperature")] == [3.7, -2, 4.5]
    assert words_after("5s") == words_after("1min") == (44800, 12800, 2432)
    assert refusal(sim, "set current 1A") == "EBUSY"


@pytest.mark.parametrize(
    "content, message",
    [
        (HEADER, ": no rows"),
        ("time_s,voltage_v,current_a\n", ":1: no column 'temperature_c'"),
        (HEADER + "0,4,nan,25\n", ":2: current_a 'nan' is not a number"),
        (HEADER + "#VALUE!,4,1,25\n", ":2: time_s '#VALUE!' is not a number"),
        (HEADER + "0,4000,1,25\n", ":2: voltage_v '4000' is out of range"),
        (HEADER + "0,4,1\n", ":2: temperature_c is missing"),
        (HEADER + "0,4,1,1,25\n", ":2: 5 fields under a header of 4"),
        (HEADER + "5,4,1,25\n\n5,4,1,25\n", ":4: time_s is not later"),
    ],
)
def test_bad_trace(run, run_dir, content, message):
    (run_dir / "t.csv").write_text(content)
    result = run("--socket", run_dir / "s", "--chip", "max17260", "--trace", run_dir / "t.csv")
    assert result.returncode == 2
    assert f"t.csv{message}" in result.stderr


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("", "--chip are required"),
        ("--chip max17262", "max17262r, max17262h"),
        ("--chip max17201 --address 0x6c", "use 0x36"),
        ("--chip max17201 --cells 2", "--cells: '2' is out of range"),
        ("--chip max20357 --rsense 10mOhm", "internally"),
        ("--chip max17260 --current -5V", "--current: '-5V' is not a current"),
        ("--chip max17260 --colour", "--colour"),
    ],
)
def test_usage(run, run_dir, arguments, message):
    result = run("--socket", run_dir / "s", *arguments.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_each_bad_line_gets_one_answer(simulator):
    sim = simulator("max17260")
    lines = {
        b"": "EINVAL",
        b"\xff\x1b[2J": "EINVAL",
        b"plug\0": "EINVAL",
        b"x" * 10000: "EMSGSIZE",
        b"i2c 36 21": "EINVAL",
        b"i2c 36 213 0": "EINVAL",
        b"i2c 80 21 2": "EINVAL",
        b"i2c 36 21 9000": "ERANGE",
        b"peek 200": "EINVAL",
        b"poke 0 10000": "EINVAL",
        b"advance -1s": "ERANGE",
        b"set charge 101%": "ERANGE",
        b"@": "EINVAL",
        b"@36": "EINVAL",
        b"@76 reset": "ENXIO",
        b"add max17201": "EBUSY",
        b"add max17332 address": "EINVAL",
        b"add max17332 --help": "EINVAL",
        b"inject 1": "EINVAL",
        b"inject 0 nak": "ERANGE",
        b"inject 1 flag": "EINVAL",
        b"inject 1 nak 1 1": "EINVAL",
        b"fault OVP on": "EINVAL",
        b"pulse -5A 2s": "ERANGE",
    }

    with socket.socket(socket.AF_UNIX) as client:
        client.connect(sim.socket)
        client.sendall(b"\n".join(lines) + b"\npeek ")
        assert sim.peek(DEV_NAME) == 0x4031, "half a line holds up no other client"
        client.sendall(b"21\r\n")
        client.shutdown(socket.SHUT_WR)
        with client.makefile(encoding="utf-8") as stream:
            *errors, last = stream.read().splitlines()

    assert [answer.split()[:2] for answer in errors] == [["error", name] for name in lines.values()]
    assert all(answer.isprintable() for answer in errors)
    assert last == "ok 4031"


def test_control_and_socket_life(simulator, run, run_dir):
    path = run_dir / "s"
    killed = simulator("max17201", socket=path)
    killed.process.kill()
    killed.stop()

    sim = simulator("max17260", socket=path)
    assert run("--socket", path, "--chip", "max17201").returncode == 1
    assert run("control", path, "i2c", "36", "21", "2").stdout == "ok 3140\n"
    assert run("control", path, "i2c 37 21 2").returncode == 1
    assert run("control", path, "dance").returncode == 2

    assert sim.stop() == 0
    assert not path.exists()
    assert run("control", path, "plug").returncode == 1

    path.write_text("keep")
    assert run("--socket", path, "--chip", "max17201").returncode == 1
    assert path.read_text() == "keep"
