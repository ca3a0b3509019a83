"""The daemon and gaugectl with two unequal packs on the simulator's rail, in real time."""

import signal
import subprocess

import pytest

from harness.daemon import config, section, simulated
from harness.hang import main_thread_hangs
from harness.waiting import TIMEOUT, wait_until
from test_simulator_behaviour import get, run
from test_simulator_rail import BLOCK_CHG, BLOCK_DIS, N_PACK_CFG, PAR_EN, PROT_STATUS

PACKS = ("@36", "@76")


class Board:
    """By the simulator's voltage curve the right pack is more than 400 mV above the left."""

    def __init__(self, simulator, daemon, gaugectl, online_file, quirks=(), **settings):
        self.sim = simulator("max17332", capacity="3000mAh", rsense="10mOhm", charge="15%", current="0mA")
        run(self.sim, "add max17332 address 0x76 capacity 3000mAh rsense 10mOhm charge 95%", "rail on",
            "set cell-speed 0", "set load 100mA", *(f"{p} quirk {q}" for q in quirks for p in PACKS),
            "advance 1s", "set speed 1")
        self.gaugectl, self.online_file = gaugectl, online_file
        online_file.write_text("0\n")
        settings = {"Batteries": "left;right", "ChargerOnline": f"file:{online_file}", **settings}
        packs = simulated(self.sim, "left"), simulated(self.sim, "right", Address="0x76")
        self.gauged = daemon(config(*packs, section("Group both", **settings), poll="200ms"))
        self.wait_for_parallel(True)
        self.wait_for_roles("free", "free")
        wait_until(lambda: self.group()["cross_charge_a"] == 0, "the cross-charge to end")

    def bits(self, register, mask):
        return [int(self.sim.command(f"{pack} peek {register:03x}"), 16) & mask for pack in PACKS]

    def currents(self):
        return [float(self.sim.command(f"{pack} get current")) for pack in PACKS]

    def wait_for_parallel(self, enabled):
        wait_until(lambda: self.bits(N_PACK_CFG, PAR_EN) == [PAR_EN * enabled] * 2, f"ParEn={enabled}")

    def group(self):
        return self.gaugectl.json("group")["groups"][0]

    def wait_for_roles(self, *roles):
        wait_until(lambda: tuple(p["role"] for p in self.group()["packs"]) == roles,
                   lambda: f"{roles} in {self.group()}")

    def wait_until_charging(self):
        self.wait_for_roles("charging", "discharge-blocked")
        self.wait_for_flow()

    def wait_for_flow(self):
        wait_until(lambda: self.bits(PROT_STATUS, BLOCK_DIS) == [0, BLOCK_DIS], "a discharge block")
        wait_until(lambda: get(self.sim, "current") > 0.1, "the left pack to charge")

    def plug(self):
        run(self.sim, "set source 4.3V")
        self.online_file.write_text("1\n")
        self.wait_until_charging()

    def unplug(self):
        self.online_file.write_text("0\n")
        wait_until(lambda: self.bits(PROT_STATUS, BLOCK_DIS) == [0, 0], "no discharge block")
        run(self.sim, "set source off")


@pytest.fixture
def board(simulator, daemon, gaugectl, tmp_path):
    return lambda **settings: Board(simulator, daemon, gaugectl, tmp_path / "online", **settings)


@pytest.mark.parametrize("quirks", [(), ("status-write-sets off", "protection-covers-status off",
                                         "timer-restarts on")])
def test_packs_charge_from_the_source_alone(board, gaugectl, signals, quirks):
    b = board(quirks=quirks)
    assert get(b.sim, "heartbeats") == 0
    assert b.bits(PROT_STATUS, BLOCK_CHG) == [BLOCK_CHG] * 2

    b.plug()
    reason = b.group()["packs"][1]["reason"]
    assert ("right", "discharge-blocked", reason) in [s.arguments for s in signals.named("Decision")]
    assert f"discharge-blocked: {reason}" in gaugectl("status").stdout
    assert [g["name"] for g in gaugectl.json("status", "left")["groups"]] == ["both"]

    b.unplug()
    b.wait_for_roles("free", "free")
    wait_until(lambda: b.bits(PROT_STATUS, BLOCK_CHG) == [BLOCK_CHG] * 2, "charging to be blocked")
    assert get(b.sim, "current") <= 0
    assert get(b.sim, "brownouts") == 0


def test_pause_and_exit_hand_the_packs_back(board, gaugectl, tmp_path):
    b = board()
    with gaugectl.following(tmp_path / "watched", "group", "show", "--watch", "--json") as lines:
        wait_until(lines, "the first line")
        assert gaugectl.json("group", "pause")["groups"][0]["mode"] == "paused"
        wait_until(lambda: '"mode": "paused"' in lines()[-1], "the pause to show")
    b.wait_for_parallel(False)
    wait_until(lambda: b.bits(PROT_STATUS, BLOCK_CHG | BLOCK_DIS) == [0, 0], "no blocks")

    gaugectl("group", "resume", "both")
    b.wait_for_parallel(True)
    assert "gauged has both" in gaugectl("group", "pause", "other", status=1).stderr

    b.plug()
    b.gauged.stop()
    assert b.bits(N_PACK_CFG, PAR_EN) == b.bits(PROT_STATUS, BLOCK_CHG | BLOCK_DIS) == [0, 0]


def test_after_a_crash_charging_stops_until_restore(board, binaries):
    b = board()
    b.plug()
    b.gauged.kill()
    wait_until(lambda: b.bits(PROT_STATUS, BLOCK_CHG | BLOCK_DIS) == [BLOCK_CHG] * 2, "the chips' timeout")

    subprocess.run([binaries.gauged, "--restore", "--config", b.gauged.config_path,
                    "--state-dir", b.gauged.state_dir], check=True, timeout=TIMEOUT)
    assert b.bits(N_PACK_CFG, PAR_EN) == b.bits(PROT_STATUS, BLOCK_CHG | BLOCK_DIS) == [0, 0]


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "stopped"])
def test_without_the_daemon_packs_stop_charging_and_feed_the_system(board, cleanup, blow):
    b = board()
    b.plug()
    cleanup.callback(b.gauged.kill)
    b.gauged.process.send_signal(blow)

    wait_until(lambda: b.bits(PROT_STATUS, BLOCK_CHG | BLOCK_DIS) == [BLOCK_CHG] * 2, "the chips' timeout")
    assert max(b.currents()) <= 0

    run(b.sim, "set source off", "set load 1A", "advance 10s")
    assert max(b.currents()) <= 0
    assert sum(b.currents()) == pytest.approx(-1, abs=0.01)
    assert get(b.sim, "brownouts") == 0


def test_heartbeat_lapses_while_the_main_loop_hangs(board):
    b = board()
    b.plug()
    with main_thread_hangs(b.gauged.process):
        wait_until(lambda: b.bits(PROT_STATUS, BLOCK_CHG | BLOCK_DIS) == [BLOCK_CHG] * 2, "charging to stop")

    b.wait_until_charging()


def test_no_block_if_the_peak_load_would_trip_the_lowest_pack(board):
    """The factory's ODCP is 32 mV, or 3.2 A. The cell's voltage would allow this load."""
    b = board(PeakLoad="3.3A", SystemVoltage="3V")
    run(b.sim, "set source 4.3V")
    b.online_file.write_text("1\n")
    wait_until(lambda: "could not carry" in b.group()["packs"][1]["reason"], b.group)
    assert b.bits(PROT_STATUS, BLOCK_DIS) == [0, 0]


def test_lease_ends_with_its_holder(board, gaugectl, tmp_path):
    b = board(ChargerOnline="dbus")
    run(b.sim, "set source 4.3V")
    with gaugectl.following(tmp_path / "output", "group", "online"):
        b.wait_until_charging()
    b.wait_for_roles("free", "free")
    assert b.group()["charger"] == "offline"


def test_charger_is_seen_by_the_pack_voltage(board):
    b = board(ChargerOnline="pack-voltage")
    assert not b.gauged.log_lines("the charger is online")
    assert get(b.sim, "heartbeats") == 0
    run(b.sim, "set source 4.3V")
    b.wait_until_charging()
    run(b.sim, "set source off")
    b.wait_for_roles("free", "free")
    assert get(b.sim, "brownouts") == 0


def test_reset_and_loss_of_a_pack(board):
    b = board()
    b.plug()
    run(b.sim, "@76 reset")
    b.wait_for_parallel(True)
    b.wait_until_charging()
    assert not b.gauged.log_lines("cannot feed all")

    run(b.sim, "@36 unplug")
    wait_until(lambda: b.group()["packs"][0]["role"] == "absent", "the left pack to be missed")
    wait_until(lambda: b.bits(PROT_STATUS, BLOCK_DIS)[1] == 0, "the last pack to be able to discharge")
