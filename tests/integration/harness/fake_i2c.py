"""A fake /dev/i2c-1 for unmodified programs, through umockdev. Registers are plain memory."""

import errno
import struct
from collections import namedtuple
from pathlib import Path

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import GLib, UMockdev  # noqa: E402

DEVICE = "/dev/i2c-1"
ADAPTER = "devices/platform/fake/i2c-1"

# From linux/i2c-dev.h and linux/i2c.h.
I2C_RETRIES, I2C_TIMEOUT, I2C_SLAVE, I2C_FUNCS, I2C_SLAVE_FORCE = 0x701, 0x702, 0x703, 0x705, 0x706
I2C_RDWR, I2C_SMBUS = 0x707, 0x720
I2C_FUNC_I2C, I2C_FUNC_SMBUS_WORD_DATA = 0x1, 0x600000
I2C_M_RD, I2C_SMBUS_BYTE, I2C_SMBUS_BYTE_DATA, I2C_SMBUS_WORD_DATA = 1, 1, 2, 3
MESSAGE, RDWR_ARGUMENT, SMBUS_ARGUMENT = (struct.Struct(layout) for layout in ("HHHP", "PI", "BBIP"))
POINTER_SIZE = struct.calcsize("P")


class Transfer(namedtuple("Transfer", "ioctl address is_write register count")):
    def covers(self, register):
        return self.register <= register < self.register + self.count


def failure(code):
    return OSError(code, errno.errorcode[code])


class Adapter(UMockdev.IoctlBase):
    """Answers the ioctls of i2c-dev, on a thread of umockdev's."""

    def __init__(self, smbus_only):
        super().__init__()
        self.smbus_only = smbus_only
        self.memory = {}  # address -> register -> word; a missing register fails with EIO
        self.held = set()  # addresses that a kernel driver has
        self.byte_wide = set()  # addresses whose registers have 8 bits
        self.nak = errno.ENXIO  # adapters differ
        self.forced = False
        self.transfers = []
        self.before_transfer = lambda transfer: None
        self._selected = {}

    def do_handle_ioctl(self, client):
        try:
            client.complete(self._ioctl(client, client.get_request(), client.get_arg()), 0)
        except OSError as error:
            client.complete(-1, error.errno)
        except GLib.Error:  # The program was killed in the middle of the call.
            client.complete(-1, errno.EIO)
        return True

    def _ioctl(self, client, request, argument):
        if request == I2C_RDWR:
            return self._rdwr(argument.resolve(0, RDWR_ARGUMENT.size))

        if request == I2C_SMBUS:
            self._smbus(self._selected.get(client, 0), argument.resolve(0, SMBUS_ARGUMENT.size))
        elif request in (I2C_SLAVE, I2C_SLAVE_FORCE):
            address = struct.unpack_from("L", bytes(argument.retrieve()))[0]
            self.forced |= request == I2C_SLAVE_FORCE
            if request == I2C_SLAVE and address in self.held:
                raise failure(errno.EBUSY)
            self._selected[client] = address
        elif request == I2C_FUNCS:
            functions = struct.pack("L", I2C_FUNC_SMBUS_WORD_DATA | (0 if self.smbus_only else I2C_FUNC_I2C))
            argument.resolve(0, len(functions)).update(0, functions)
        elif request not in (I2C_RETRIES, I2C_TIMEOUT):
            raise failure(errno.ENOTTY)
        return 0

    def _rdwr(self, argument):
        count = RDWR_ARGUMENT.unpack(bytes(argument.retrieve()))[1]
        array = argument.resolve(0, count * MESSAGE.size)
        addresses, flags, sizes, _ = zip(*MESSAGE.iter_unpack(bytes(array.retrieve())))

        # Like a Raspberry Pi's adapter, this one takes a write, or a write and then a read.
        if self.smbus_only or flags not in ((0,), (0, I2C_M_RD)):
            raise failure(errno.EOPNOTSUPP)

        buffers = [array.resolve((i + 1) * MESSAGE.size - POINTER_SIZE, sizes[i]) for i in range(count)]
        sent = bytes(buffers[0].retrieve())
        if sent[1:] or count == 1:
            self._write("rdwr", addresses[0], sent[0], sent[1:])
        if count == 2:
            buffers[1].update(0, self._read("rdwr", addresses[1], sent[0], sizes[1]))
        return count

    def _smbus(self, address, argument):
        is_read, register, kind, _ = SMBUS_ARGUMENT.unpack(bytes(argument.retrieve()))
        if kind == I2C_SMBUS_BYTE and is_read:
            self._begin(Transfer("smbus", address, False, 0, 0))
            return

        size = {I2C_SMBUS_BYTE_DATA: 1, I2C_SMBUS_WORD_DATA: 2}.get(kind)
        if not size:
            raise failure(errno.EOPNOTSUPP)

        data = argument.resolve(SMBUS_ARGUMENT.size - POINTER_SIZE, size)
        if is_read:
            data.update(0, self._read("smbus", address, register, size))
        else:
            self._write("smbus", address, register, bytes(data.retrieve()))

    def _begin(self, transfer):
        self.before_transfer(transfer)
        self.transfers.append(transfer)
        memory = self.memory.get(transfer.address)
        if memory is None:
            raise failure(self.nak)
        if any(transfer.register + i not in memory for i in range(transfer.count)):
            raise failure(errno.EIO)
        return memory

    def _layout(self, address, size):
        return (size, "B") if address in self.byte_wide else (size // 2, "H")

    def _read(self, ioctl, address, register, size):
        count, code = self._layout(address, size)
        memory = self._begin(Transfer(ioctl, address, False, register, count))
        return struct.pack(f"<{count}{code}", *(memory[register + i] for i in range(count)))

    def _write(self, ioctl, address, register, data):
        count, code = self._layout(address, len(data))
        memory = self._begin(Transfer(ioctl, address, True, register, count))
        memory.update(enumerate(struct.unpack(f"<{count}{code}", data), register))


class FakeI2c:
    """Programs that run with `env` see the adapter."""

    def __init__(self, smbus_only=False):
        self.adapter = Adapter(smbus_only)
        self._testbed = UMockdev.Testbed.new()
        self._testbed.add_from_string(
            f"P: /{ADAPTER}/i2c-dev/i2c-1\nN: i2c-1\nE: SUBSYSTEM=i2c-dev\nE: DEVNAME={DEVICE}\n"
            "A: dev=89:1\\n\nA: name=fake-i2c\\n\n")

        # umockdev makes the node a link to a terminal. A real one is no link.
        node = Path(self._testbed.get_root_dir() + DEVICE)
        node.unlink()
        node.touch()

        self._testbed.attach_ioctl(DEVICE, self.adapter)
        self.env = {"LD_PRELOAD": "libumockdev-preload.so.0", "UMOCKDEV_DIR": self._testbed.get_root_dir()}

    def add_chip(self, registers, addresses=(0x36, 0x0B)):
        """Registers 000h-0FFh answer at the first address, 100h-1FFh at the second."""
        for page, address in enumerate(addresses):
            if words := {r & 0xFF: word for r, word in registers.items() if r >> 8 == page}:
                self.adapter.memory[address] = words

    def bind_driver(self, address, driver):
        """Let a kernel driver hold the address."""
        sysfs = Path(self._testbed.get_sys_dir())
        device = sysfs / ADAPTER / f"1-{address:04x}"
        for directory in (device, sysfs / "bus/i2c/devices", sysfs / "bus/i2c/drivers" / driver):
            directory.mkdir(parents=True, exist_ok=True)
        (device / "name").write_text(f"{driver}\n")
        (device / "driver").symlink_to(f"../../../../../bus/i2c/drivers/{driver}")
        (sysfs / "bus/i2c/devices" / device.name).symlink_to(f"../../../{ADAPTER}/{device.name}")
        self.adapter.held.add(address)

    @property
    def transfers(self):
        """Every attempt so far, failed ones too."""
        return list(self.adapter.transfers)

    @property
    def writes(self):
        return [transfer for transfer in self.transfers if transfer.is_write]

    def close(self):
        self._testbed.detach_ioctl(DEVICE)
        self._testbed = None
