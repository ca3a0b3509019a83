"""Register dumps, and the values that they must give."""

import json
import re

import pytest

from .paths import DATA, OUTSIDE_DATA

DEVNAME = 0x21
REPCAP, REPSOC = 0x05, 0x06
HEADER = "     0,8  1,9  2,a  3,b  4,c  5,d  6,e  7,f\n"


def parse(text):
    """Map the registers, 000h to 1FFh, to their words. Those that were not read are left out."""
    registers, base = {}, -0x100
    for line in text.splitlines(keepends=True):
        if line == HEADER:
            base += 0x100
        elif re.match(r"[0-9a-f][08]: ", line):
            for column, cell in enumerate(line[4:].split()):
                if cell != "XXXX":
                    registers[base + int(line[:2], 16) + column] = int(cell, 16)
    return registers


def render(registers):
    """What i2cdump prints for these registers."""
    text = ""
    for row in range(0, 0x200 if max(registers) > 0xFF else 0x100, 8):
        cells = (f"{registers[r]:04x} " if r in registers else "XXXX " for r in range(row, row + 8))
        text += (HEADER if row % 0x100 == 0 else "") + f"{row & 0xFF:02x}: {''.join(cells)}\n"
    return text


def close_to(expected):
    """Within 0.1 %, or the last digit given."""
    if isinstance(expected, list):
        return [close_to(item) for item in expected]
    if isinstance(expected, str):
        return expected
    decimals = len(repr(expected).partition(".")[2])
    return pytest.approx(expected, rel=1e-3, abs=10 ** -max(decimals, 4))


class Dump:
    def __init__(self, name):
        self.path = (OUTSIDE_DATA / "dumps" if name.startswith("real-") else DATA) / f"{name}.dump"
        if name.startswith("real-") and not self.path.exists():
            pytest.skip("../shared/dumps is absent")

        description = json.loads(self.path.with_suffix(".json").read_text())
        self.chip = description["chip"]
        self.rsense_mohm = description["rsense_mohm"]
        self.expected = description["expect"]
        self.text = self.path.read_text()
        self.registers = parse(self.text)

    @property
    def hints(self):
        """What the chip cannot tell, so that its owner has to: (chip, sense resistor), each maybe None."""
        identifiable = DEVNAME in self.registers and self.chip != "max20357"
        stores_resistor = identifiable and max(self.registers) > 0xFF
        return (None if identifiable else self.chip,
                None if stores_resistor or not self.rsense_mohm else f"{self.rsense_mohm}mOhm")

    @property
    def options(self):
        return [f"{option}={value}" for option, value in zip(("--chip", "--rsense"), self.hints) if value]

    @property
    def settings(self):
        return {key: value for key, value in zip(("Chip", "SenseResistor"), self.hints) if value}

    def check(self, battery):
        """Compare a battery in JSON with the expected values."""
        assert battery["chip"] == self.chip
        assert {key: battery[key] for key in self.expected} == {
            key: close_to(value) for key, value in self.expected.items()}


MADE_UP = sorted(path.stem for path in DATA.glob("*.dump"))
# With their ROM IDs: the words 1BFh down to 1BCh, where the dump has them.
NONVOLATILE_ONLY = {"real-max17320-3": None, "real-max17332-1": "E200000000003226"}
# Without the outside data, one name stands for them all and is reported as skipped.
REAL = sorted({path.stem for path in OUTSIDE_DATA.glob("dumps/real-*.dump")} - set(NONVOLATILE_ONLY)
              | {"real-max17330-1"})
ONE_PER_FAMILY = ["max17205-2s-discharging", "max17260-discharging", "max17301-cold", "max17332-charging",
                  "max20357-charging"]
