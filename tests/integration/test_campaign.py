"""Seeded storms of faults on every family at once. docs/testing.md says what is checked."""

import collections
import itertools
import os
import resource
import shutil
import time

import pytest

from campaign import oracles
from campaign.faults import MISHAPS, SUPPLIERS, Round, run_round
from campaign.rig import Rig
from harness.history import database, sql
from harness.logind import Logind
from harness.rough_board import rough_board
from harness.waiting import wait_until

FIRST_SEED = int(os.environ.get("GAUGED_CAMPAIGN_SEED", 0))
FAULTS_MIN = 100_000
BUS_FAULTS = ("nak", "timeout", "ones", "zeros", "flip", "reset")


@pytest.fixture
def new_rig(binaries, system_bus, run_dir, cleanup):
    logind, knobs = cleanup.enter_context(Logind(system_bus, run_dir)), rough_board(run_dir)

    def create():
        shutil.rmtree(run_dir / "rig", ignore_errors=True)
        return Rig(binaries, system_bus, logind, knobs, run_dir / "rig")

    return create


def processor_seconds():
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


@pytest.mark.long
def test_campaign(new_rig):
    delivered, began = collections.Counter(), time.monotonic()

    for seed in itertools.count(FIRST_SEED):
        with new_rig() as rig:
            delivered += run_round(rig, seed, n_storms=6)
        print(f"seed {seed}: {delivered.total()} faults after {time.monotonic() - began:.0f} s", flush=True)
        if delivered.total() >= FAULTS_MIN and seed + 1 >= FIRST_SEED + 2 * len(SUPPLIERS):
            break

    print(*(f"{count:7} {kind}" for kind, count in delivered.most_common()), sep="\n")
    print(f"{processor_seconds() / (time.monotonic() - began):.2f} cores, the bus daemon aside")
    assert delivered.keys() >= {*BUS_FAULTS, *MISHAPS}


@pytest.mark.parametrize("seed", [0, 3])
def test_slice(new_rig, seed):
    with new_rig() as rig:
        assert run_round(rig, seed, n_storms=1).keys() >= {"nak", "timeout", "ones", "zeros"}


@pytest.mark.long
def test_each_oracle_can_fail(new_rig):
    """The test does the harm here, or makes true what would be a lie."""
    def notices(oracle, text):
        wait_until(lambda: text in "; ".join(oracle(rig)), lambda: f"'{text}' in {oracle(rig)}")

    with new_rig() as rig:
        rig.build()
        rig.start("max1730x")
        Round(rig, 0).recover()
        places = rig.places

        notices(oracles.heartbeat_goes_on, "goes on")
        places["readonly"].command("set temperature 0")
        notices(oracles.false_values, "readonly shows ['0.0 C']")
        notices(oracles.not_recovered, "readonly holds")
        places["max1730x"].command("set charge 1")
        notices(oracles.shutdowns, "PowerOff")
        rig.gauged.restart()
        notices(oracles.leftovers, "the watchdog is armed")
        notices(oracles.leftovers, "left is in parallel mode")

        rig.gauged.kill()
        notices(oracles.heartbeat_is_missing, "has stopped")
        notices(oracles.false_samples, "false samples of readonly")

        assert not oracles.misfiled_data(rig)
        sql(database(rig.gauged), "UPDATE learned SET cycles_percent = 4000")
        notices(oracles.misfiled_data, "but learned parameters of 40")
        sql(database(rig.gauged), "INSERT INTO packs VALUES (NULL, 'serial:0123', 'max17301')")
        notices(oracles.misfiled_data, "a pack that never was")

        places["readonly"].sim.write(0x36, 0x01, 0xff00)
        notices(oracles.forbidden_writes, "a write to readonly")
        places["max1720x"].sim.write(0x36, 0x60, 0xe904)
        notices(oracles.final_commands, "copies on max1720x")
        notices(oracles.forbidden_writes, "max17205: ")
        places["dock"].command("poke-main 44 b7")
        notices(oracles.overcharge, "the dock charged")
