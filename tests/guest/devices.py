"""The board's side of the guest's devices: a gauge's registers and the level of a line."""

import contextlib
import ctypes
import fcntl
import os
from pathlib import Path

from harness.dumps import Dump
from harness.waiting import wait_until

SMBUS_ONLY_BUS = 0
I2C_BUSES = (1, 2)

I2C_SLAVE_FORCE = 0x0706
MAIN_ADDRESS, NONVOLATILE_ADDRESS = 0x36, 0x0B

# MAX17301 datasheet: the Status, Config and voltage registers.
STATUS, CONFIG, VCELL, CELL1 = 0x00, 0x0B, 0x1A, 0xD8
STATUS_VMN, CONFIG_AEN = 1 << 8, 1 << 2
VOLTS_PER_BIT = 78.125e-6

libi2c = ctypes.CDLL("libi2c.so.0")


class Gauge:
    """A MAX17301 in plain memory, with no flag raised and its ALRT pin off."""

    def __init__(self, bus):
        self.bus = bus
        self.device = f"/dev/i2c-{bus}"
        self.dump = Dump("max17301-charging")
        self.load()

    def load(self):
        image = {**self.dump.registers, STATUS: 0, CONFIG: self.dump.registers[CONFIG] & ~CONFIG_AEN}
        self.write(image)

    @contextlib.contextmanager
    def _open(self):
        fd = os.open(self.device, os.O_RDWR)
        try:
            yield fd
        finally:
            os.close(fd)

    @staticmethod
    def _transfer(fd, function, register, *value):
        fcntl.ioctl(fd, I2C_SLAVE_FORCE, NONVOLATILE_ADDRESS if register > 0xFF else MAIN_ADDRESS)
        result = function(fd, register & 0xFF, *value)
        if result < 0:
            raise OSError(-result, os.strerror(-result))
        return result

    def read(self, register):
        with self._open() as fd:
            return self._transfer(fd, libi2c.i2c_smbus_read_word_data, register)

    def write(self, registers):
        with self._open() as fd:
            for register, value in registers.items():
                self._transfer(fd, libi2c.i2c_smbus_write_word_data, register, value)

    def set_voltage(self, volts):
        self.write(dict.fromkeys((VCELL, CELL1), round(volts / VOLTS_PER_BIT)))

    def flag_low_voltage(self, volts):
        self.set_voltage(volts)
        self.write({STATUS: STATUS_VMN})

    def wait_until_armed(self):
        wait_until(lambda: self.read(CONFIG) & CONFIG_AEN, "Config.Aen to be set")

    def wait_until_cleared(self):
        wait_until(lambda: not self.read(STATUS) & STATUS_VMN, "Status.Vmn to be cleared")

    @contextlib.contextmanager
    def kernel_driver(self):
        """The kernel's own driver for these gauges, bound to the address."""
        adapter = Path(f"/sys/bus/i2c/devices/i2c-{self.bus}")
        (adapter / "new_device").write_text(f"max17047 {MAIN_ADDRESS:#x}")
        try:
            yield adapter / f"{self.bus}-{MAIN_ADDRESS:04x}"
        finally:
            (adapter / "delete_device").write_text(f"{MAIN_ADDRESS:#x}")


class Line:
    def __init__(self, chip, offset):
        self.chip, self.offset = chip, offset

    def pull_low(self):
        self._pull("pull-down")

    def release(self):
        self._pull("pull-up")

    def _pull(self, direction):
        (self.chip.sysfs / f"sim_gpio{self.offset}/pull").write_text(direction)


class GpioChip:
    """A chip of the kernel's gpio-sim, with a line for each name. They idle high."""

    def __init__(self, directory, label, names):
        self.label = label
        self._device = Path("/sys/kernel/config/gpio-sim") / directory
        self._bank = self._device / "bank"
        self._lines = [self._bank / f"line{offset}" for offset in range(len(names))]

        self._bank.mkdir(parents=True)
        (self._bank / "label").write_text(label)
        (self._bank / "num_lines").write_text(str(len(names)))
        for line, name in zip(self._lines, names):
            line.mkdir()
            (line / "name").write_text(name)
        (self._device / "live").write_text("1")

        self.name = (self._bank / "chip_name").read_text().strip()
        platform_device = (self._device / "dev_name").read_text().strip()
        self.sysfs = Path("/sys/devices/platform") / platform_device / self.name
        for offset in range(len(names)):
            self.line(offset).release()

    def line(self, offset):
        return Line(self, offset)

    def remove(self):
        (self._device / "live").write_text("0")
        for directory in (*self._lines, self._bank, self._device):
            directory.rmdir()
