"""The simulated MAX20357's power line, against its datasheet. The PING period is our own."""

import random

import pytest
from simulator import SimulatorError

STATUS0, STATUS3, STATUS4, STATUS6, INT2, INT4 = 0x01, 0x04, 0x05, 0x07, 0x0A, 0x0C
UART_CTR1, CONFIG4, CONFIG5, ARG, CMD, RX = 0x21, 0x35, 0x36, 0x37, 0x38, 0x39
SYST_REQ, SET_GPIO, DOUT_REQ, UART_REQ = 0x80, 0x83, 0x85, 0x86
FIFO, FREE, IDLE = 4, 5, 6
NEW_DATA, DONE, FAILED = 0x04, 0x02, 0x01


class Host:
    """The device's processor."""

    def __init__(self, sim):
        self.sim = sim

    def __call__(self, *lines):
        return [self.sim.command(line) for line in lines][-1]

    def read(self, reg):
        return int(self(f"i2c 15 {reg:02x} 1"), 16)

    def write(self, reg, value):
        self(f"i2c 15 {reg:02x}{value:02x} 0")

    def state(self):
        """chn_con_sts, chn_wty_sts and chn_idl_sts; PLCOk."""
        return self.read(STATUS0) >> 5, self.read(STATUS3) >> 1 & 1

    def trigger(self, command, argument):
        self.write(ARG, argument)
        self.write(CMD, command)

    def run(self, command, argument):
        self.trigger(command, argument)
        self("advance 20ms")
        result = self.read(STATUS4)
        assert self.read(CMD) == command & 0x7F
        assert self.read(INT2) & (DONE | FAILED) == (FAILED if result else DONE)
        return result

    def send(self, packet):
        self(f"i2c 55 00{packet.hex()} 0")
        return self.run(DOUT_REQ, len(packet) - 1)

    def receive(self):
        assert self.read(INT2) & NEW_DATA and self.read(CONFIG4) & 0x40
        packet = bytes.fromhex(self(f"i2c 55 00 {self.read(RX) + 1}"))
        self.write(CONFIG4, 0xC0)
        return packet

    def refusal(self, line):
        with pytest.raises(SimulatorError) as caught:
            self(line)
        return caught.value.errno_name


@pytest.fixture
def host(simulator):
    host = Host(simulator("max20357"))
    host("dock", "advance 340ms")
    host.read(INT2)
    return host


def test_docking_idle_and_a_flat_case(host):
    host("case charge 73", "advance 20ms", "undock", "advance 268ms")
    assert host.state() == (0b000, 0) and host.read(INT2) & 0xE0 == 0x80
    assert host("i2c 15 3a 2") == "4980"
    assert host.read(CONFIG4) == 0x80
    host("advance 1ms")
    assert host.read(CONFIG4) == 0x84

    host("case flat on", "dock", "advance 719ms")
    assert not host.read(INT4) & 0x08
    host("advance 1ms")
    assert host.read(INT4) & 0x08 and host.state() == (0b000, 0)

    host("case flat off", "case charge unknown", "advance 339ms")
    assert host.state() == (0b010, 1)
    host("advance 1ms")
    assert host.state() == (0b100, 1) and host.read(0x3B) == 0

    assert host.run(SYST_REQ, IDLE) == 0
    assert host.state() == (0b101, 0)
    host.write(CONFIG4, 0x82)
    host("advance 100ms")
    assert host.state() == (0b100, 1) and host.read(CONFIG4) == 0x80


def test_each_way_that_a_command_fails(host):
    for fault, result in ("refuse 1", 0x10), ("lose 1", 0x18), ("corrupt 1", 0x1D), ("result 1c", 0x1C):
        host(f"case {fault}")
        assert [host.run(SYST_REQ, 3), host.run(SYST_REQ, 3)] == [result, 0]
    assert host("case requests") == "; ".join(["80 03"] * 8)

    malformed = (SYST_REQ, 0), (SYST_REQ, 2), (SYST_REQ, 7), (0x81, 0), (DOUT_REQ, 128), (UART_REQ, 5)
    for command, argument in malformed:
        assert host.run(command, argument) == 0x1B

    host.trigger(SET_GPIO, 0xF0)
    host("undock")
    assert host.read(STATUS4) == 0x12 and host.read(INT2) & FAILED
    assert host("case requests") == ""

    host.trigger(SET_GPIO, 0xE1)
    host("advance 1h")
    assert host.read(CMD) == SET_GPIO
    host("dock", "advance 340ms")
    assert host("case requests") == "83 e1"


def test_mailbox_both_ways(host):
    longest = bytes(range(128))
    host(f"case send {longest.hex()}", "case send 5a", "advance 1s")
    assert host("get case-queue") == "1"
    assert host.receive() == longest
    host("advance 20ms")
    assert host.receive() == b"\x5a"

    host("case refuse 1")
    assert [host.send(b"no"), host.send(longest), host.send(b"\x01")] == [0x11, 0, 0]
    host("case corrupt 1")
    assert host.send(b"\x02") == 0x1D
    assert host("case received") == f"{longest.hex()}; 01; 02"

    assert host("i2c 55 00 1") == "5a"
    host.write(CONFIG5, 0x21)
    assert host("i2c 55 00 1") == "02"


def test_bulk_out_swaps_the_rams_at_each_trigger(host, tmp_path):
    assert host.run(SYST_REQ, FIFO) == 0
    assert host.read(CONFIG4) & 0x30 == 0x20 and host("get line") == "fifo-out"

    host("case refuse-every 3", "i2c 55 00aa 0")
    host.trigger(DOUT_REQ, 0)
    host("i2c 55 00bb 0", "advance 1ms")
    assert host.run(DOUT_REQ, 0) == 0
    assert host.send(b"\xcc") == 0x15
    assert host.run(DOUT_REQ, 0) == 0
    assert host.run(SYST_REQ, FREE) == 0

    host(f"case save {tmp_path}/bulk")
    assert (tmp_path / "bulk").read_bytes() == b"\xaa\xbb\xbb"
    assert host("get line") == "free" and host("case received") == ""


def test_bulk_in_and_its_interruption(host, tmp_path):
    data = random.Random(0).randbytes(300)
    (tmp_path / "file").write_bytes(data)

    host(f"case send-file {tmp_path}/file")
    for start in 0, 128, 256:
        host("advance 1s")
        assert host.read(CONFIG4) & 0x30 == 0x10
        assert host.receive() == data[start:][:128]
    host("advance 1ms")
    assert host("get line") == "free"

    host("case undock-after 1", f"case send-file {tmp_path}/file", "advance 1s")
    assert [host(f"get {name}") for name in ("docked", "line", "case-queue")] == ["0", "free", "0"]
    assert host.receive() == data[:128]


def test_uart_mode_ends_by_timeout_or_by_the_host(host):
    assert host.run(UART_REQ, 1) == 0
    host.write(UART_CTR1, 0x75)
    assert host.read(INT4) & 0xF0 == 0x20 and host.state() == (0b000, 0)
    host("advance 499ms")
    assert not host.read(STATUS6) & 0x10
    host("advance 1ms")
    assert host.read(STATUS6) & 0x10
    host.write(UART_CTR1, 0x60)
    assert host("advance 599ms", "get line") == "uart"
    assert host("advance 1ms", "get line") == "free"
    assert host.read(INT4) & 0xF0 == 0xB0

    host.write(UART_CTR1, 0x35)
    assert host("advance 1min", "get line") == "uart"
    host.write(UART_CTR1, 0x20)
    host("advance 340ms")
    assert host.state() == (0b100, 1)


def test_gpios_are_open_drain(host):
    host("case gpio 7")
    assert host.run(SET_GPIO, 0x23) == 0
    host("advance 20ms")
    assert host.read(0x5D) == 0b0110

    # Driven low; low but left to the case; comparator off; an input.
    host("gpio f", "i2c 15 5811190414 0")
    assert host.read(0x5C) == 0b1010_0000


def test_the_device_may_refuse_the_case(host):
    assert host.refusal("case uart") == "EPERM"
    host.write(CONFIG5, 0xD0)
    for request in "idle", "seal", f"send-file {__file__}":
        assert host.refusal(f"case {request}") == "EPERM"
    for request in "send 123", "send xy", "gpio 10", "idle now", "refuse", "dance":
        assert host.refusal(f"case {request}") == "EINVAL"
    assert host.refusal(f"case send {'00' * 129}") == "EMSGSIZE"

    host("case reset soft")
    assert host.refusal("case seal") == "ENXIO"
    assert host("advance 1s", "case seal", "advance 1min", "get power") == "seal"
    assert host("undock", "dock", "advance 1s", "get power") == "on"


def test_careless_hosts_are_caught(host):
    host.sim.allow_violations = True
    host("case send 0102", "advance 20ms", "i2c 55 00 1")
    host.write(CONFIG4, 0x40)
    assert host("get dropped") == "1" and host.state() == (0b000, 0)
    host.trigger(SYST_REQ, FIFO)
    host.trigger(SYST_REQ, FREE)

    causes = "plc_fsm_ena", "unread", "another waits"
    for violation, cause in zip(host.sim.violations(), causes, strict=True):
        assert cause in violation
