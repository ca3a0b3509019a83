"""A round of the campaign: storms of faults, each followed by calm in which the daemon must recover.

The seed fixes what is injected, and at which transfer. Which transfer that is depends on the scheduler.
"""

import collections
import random
import time

from harness.learning import saved_sets
from harness.rough_board import FULL, GOOD, STALLED
from harness.waiting import wait_until

from . import oracles
from .rig import SPARE_CYCLES

STORM_SECONDS = 2.5
STORM_TRANSFERS = 1200
# The driver tries a transfer three times and gives a battery up after three polls.
RUN_LENGTHS = (1, 1, 1, 1, 2, 2, 3, 4, 9, 12)
CLOCK_STEPS = (-10 * 365 * 86400, -86400, -2, 2, 3600, 400 * 86400)
SUPPLIERS = ("max1720x", "max1726x", "max1730x", "readonly", "left", "dock")
MISHAPS = ("swap", "stuck ALRT", "clock step", "full disk", "SIGKILL, --restore", "SIGKILL, start")


class Round:
    """With an odd seed, bits are flipped too. With an even one, no false value is excused."""

    def __init__(self, rig, seed):
        self.rig, self.seed, self.step = rig, seed, "start"
        self.random = random.Random(seed)
        self.flips = seed % 2 == 1
        self.delivered = collections.Counter()

    def require(self, *judges):
        found = [line for judge in judges for line in judge(self.rig)]
        assert not found, "; ".join(found)

    def recover(self):
        wait_until(lambda: not oracles.not_recovered(self.rig),
                   lambda: f"recovery: {oracles.not_recovered(self.rig)}")
        self.require(*oracles.ALWAYS)

    def arm(self, sim):
        """Runs of faults with gaps: short gaps fail every poll, long ones let procedures start."""
        kinds = ["nak", "timeout", "ones", "zeros"] + ["flip"] * 2 * self.flips
        mean_gap = self.random.choice((2, 5, 10, 30))
        transfer = 1
        while transfer < STORM_TRANSFERS:
            kind = self.random.choice(kinds)
            length = 1 if kind == "flip" else self.random.choice(RUN_LENGTHS)
            sim.command(f"inject {transfer} {kind} {length}")
            transfer += length + 1 + int(self.random.expovariate(1 / mean_gap))

    def arm_resets(self):
        for place in self.rig.places.values():
            for _ in range(self.random.choice((0, 0, 1, 2))):
                place.command(f"inject {self.random.randint(1, 200)} reset")

    def watch(self, seconds):
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            self.require(oracles.shutdowns if self.flips else oracles.false_values)
            time.sleep(0.2)

    def calm(self):
        for sim in self.rig.sims:
            sim.command("inject off")
            sim.command("alrt free")
        self.rig.knobs.disk = GOOD

    def swap(self, seconds_out):
        places = [place for place in self.rig.places.values()
                  if len(place.packs) > 1 and self.random.random() < 0.7]
        self.require(oracles.final_commands)  # The counters leave with the pack.

        for place in places if seconds_out else ():
            place.command("unplug")
        self.watch(seconds_out)
        for place in places:
            place.swap()
            place.command("plug")
            place.sudden_swaps += not seconds_out
        self.delivered["swap"] += len(places)

    def strike(self, mishap):
        rig = self.rig
        if mishap == "swap":
            self.swap(seconds_out=0.3)
        elif mishap == "stuck ALRT":
            for place in rig.places.values():
                if "AlertGpio" in place.settings:
                    place.command("alrt stuck")
                    self.delivered[mishap] += 1
        elif mishap == "clock step":
            rig.knobs.realtime_shift = self.random.choice(
                [step for step in CLOCK_STEPS if step != rig.knobs.realtime_shift])
            self.delivered[mishap] += 1
        elif mishap == "full disk":
            rig.knobs.disk = FULL
        else:
            rig.gauged.kill()
            self.delivered[mishap] += 1
            if mishap == "SIGKILL, --restore":
                self.calm()
                self.step += f", where --restore said {rig.restore()}"
                self.require(oracles.leftovers)
            rig.gauged.start()

    def storm(self, mishaps):
        held_up = self.rig.knobs.n_held_up
        for sim in self.rig.sims:
            self.arm(sim)
        self.arm_resets()

        for mishap in mishaps:
            self.watch(self.random.uniform(0, STORM_SECONDS / len(mishaps)))
            self.strike(mishap)
        self.watch(STORM_SECONDS / 2)

        self.calm()
        self.delivered["full disk"] += self.rig.knobs.n_held_up > held_up
        self.recover()

    def heartbeat(self):
        """Invariant 5: it goes on while the disk stalls and another bus hangs, and ends with the charger."""
        rig = self.rig
        held_up, hung = rig.knobs.n_held_up, rig.places["max1730x"]

        rig.knobs.disk = STALLED
        hung.command("inject 1 hold")
        rig.places["max1720x"].command("reset")  # An event is written at once.
        wait_until(lambda: rig.knobs.n_held_up > held_up and not hung.get("injections"), "a stall")
        self.require(oracles.heartbeat_is_missing)
        self.delivered["stalled disk"] += 1
        self.calm()
        self.recover()

        rig.plug.set(False)
        self.require(oracles.heartbeat_goes_on)
        rig.plug.set(True)
        self.recover()

    def teach(self):
        """Loading the model makes a MAX1726x forget its cycles, so its spare pack ages only afterwards."""
        place = self.rig.places["max1726x"]
        place.swap()
        self.recover()
        place.command(f"cycle {SPARE_CYCLES}")
        wait_until(lambda: any(saved["cycles"] >= SPARE_CYCLES
                               for saved in saved_sets(self.rig.gauged, place.name)), "a saved set")
        place.swap()
        self.recover()

    def run(self, n_storms):
        rig = self.rig
        rig.build()
        rig.start(SUPPLIERS[self.seed // 2 % len(SUPPLIERS)])
        self.recover()
        self.teach()

        # Every mishap comes in any two storms.
        deck = []
        for number in range(n_storms):
            deck = deck or self.random.sample(MISHAPS, len(MISHAPS))
            mishaps, deck = deck[:3], deck[3:]
            self.step = f"storm {number} with {mishaps}"
            self.storm(mishaps)

        self.step = "swap between two transfers"
        self.swap(seconds_out=0)
        self.recover()

        self.step = "heartbeat"
        self.heartbeat()

        self.step = "exit"
        rig.gauged.stop()
        self.require(oracles.leftovers, oracles.false_samples, oracles.misfiled_data, *oracles.ALWAYS)
        for sim in rig.sims:
            self.delivered.update(sim.hits())


def run_round(rig, seed, n_storms):
    """Returns the faults that were delivered, by kind."""
    this = Round(rig, seed)
    rig.knobs.realtime_shift = 0
    try:
        this.run(n_storms)
    except Exception as error:
        log = "\n".join(rig.gauged.log.splitlines()[-60:]) if rig.gauged else ""
        raise AssertionError(f"seed {seed}, step {this.step}: {error}\n"
                             f"To repeat: GAUGED_CAMPAIGN_SEED={seed} tools/test --long -k campaign\n"
                             f"The end of gauged's log:\n{log}") from error
    finally:
        rig.knobs.disk = GOOD
    return +this.delivered
