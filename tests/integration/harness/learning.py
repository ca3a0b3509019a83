"""Models, learned parameters, and what a chip that holds them looks like (MAX1726x user guide)."""

import re

from .daemon import NAME, battery_path
from .paths import DATA
from .waiting import wait_until

LEARNED = f"{NAME}.Learned"

STATUS, FULL_SOC_THR, CYCLES, DESIGN_CAP, CONFIG, ICHG_TERM = 0x00, 0x13, 0x17, 0x18, 0x1d, 0x1e
FULL_CAP_NOM, RCOMP0, TEMP_CO, VEMPTY = 0x23, 0x38, 0x39, 0x3a
MODEL_TABLE, RCOMP_SEG, HIB_CFG, CONFIG2, MODEL_CFG = 0x80, 0xaf, 0xba, 0xbb, 0xdb
POR = 1 << 1
# AtRateEn and DPEn, which are cleared to show the serial number.
CONFIG2_OUTPUTS = 0x3000

FULL_FILE = (DATA / "max1726x-model.ini").read_text()
SHORT_FILE = FULL_FILE.partition(";;; Begin binary data")[0]
TABLE = [int(word, 16) for word in re.findall(r"(?m)^0x\w+", FULL_FILE)[16:48]]

# 3350 mAh and 110 mA at 10 mOhm, empty at 3.1 V and recovered at 3.68 V: the cell of the model file.
EZ = {"DesignCapacity": "3350mAh", "TerminationCurrent": "110mA", "EmptyVoltage": "3.1V",
      "RecoveryVoltage": "3.68V"}
CELL_WORDS = {DESIGN_CAP: 0x1a2c, ICHG_TERM: 0x02c0, VEMPTY: 0x9b5c, HIB_CFG: 0x870c}
FILE_WORDS = {**CELL_WORDS, FULL_SOC_THR: 0x5f05, 0x12: 0x2280, 0x22: 0x1184, 0x32: 0x0905, 0x42: 0x0786}
MODEL_WORDS = {
    "ez": {**CELL_WORDS, FULL_SOC_THR: 0x5005},
    "short": FILE_WORDS,
    "full": {**FILE_WORDS, RCOMP_SEG: 0x0100, **dict(enumerate(TABLE, MODEL_TABLE))},
}


def model_settings(kind, directory):
    """The keys of a battery with one of MODEL_WORDS."""
    if kind == "ez":
        return {"SenseResistor": "10mOhm", **EZ}

    path = directory / f"{kind}.ini"
    path.write_text(SHORT_FILE if kind == "short" else FULL_FILE)
    return {"SenseResistor": "10mOhm", "ModelFile": path}


def peek_all(chip, registers):
    return {register: chip.peek(register) for register in registers}


def learned_words(chip):
    full_cap_rep = 0x35 if chip.chip.startswith("max1720") else 0x10
    registers = {"RComp0": RCOMP0, "TempCo": TEMP_CO, "FullCapRep": full_cap_rep,
                 "FullCapNom": FULL_CAP_NOM, "Cycles": CYCLES}
    return {name: chip.peek(register) for name, register in registers.items()}


def writes(log):
    """The (register, word) of each write in a simulator's log."""
    entries = (entry.split() for entry in log)
    return [(int(entry[2], 16), int(entry[3], 16)) for entry in entries if entry[1] == "w"]


def call_learned(gauged, method, signature="", *arguments, name="main"):
    return gauged.call(battery_path(name), LEARNED, method, signature, *arguments)


def saved_sets(gauged, name="main"):
    """Newest first."""
    fields = ("number", "time", "reason", "pack", "model", "cycles", "capacity", "words")
    return [dict(zip(fields, row)) for row in call_learned(gauged, "List", name=name)[0]]


def wait_until_set_up(gauged, chip, name="main"):
    """Needs a daemon that polls fast. Returns the battery's properties."""
    wait_until(lambda: not chip.peek(STATUS) & POR, lambda: f"POR to be cleared:\n{gauged.log}")
    gauged.next_poll(name)
    return gauged.wait_for(name, Trusted=True)
