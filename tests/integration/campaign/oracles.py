"""What must hold, judged by the simulator, the stand-in for logind and the database.

Each function returns what it finds wrong, as lines of text.
"""

import math

from harness.alerts import ALERTS
from harness.history import database, sql
from harness.learning import CONFIG2, CONFIG2_OUTPUTS, MODEL_WORDS, POR, STATUS
from harness.waiting import wait_until

from .rig import TEMPERATURE

# MAX17332 data sheet: CommStat, ProtStatus and nPackCfg.
COMM_STAT, WRITE_PROTECTED, FETS_OFF = 0x061, 0x00f9, 0x0300
PROT_STATUS, BLOCK_DIS = 0x0d9, 0x0002
N_PACK_CFG, PAR_EN = 0x1c7, 0x0040
# MAX20357 data sheet, main block.
WATCHDOG, WATCHDOG_ARMED, CHARGER_CONTROL, CHARGER_ENABLED = 0x3c, 0x0c, 0x43, 0x80

# Of one cell: the drop under the rig's highest current, and the drift in a round.
VOLTS_TOLERANCE = 0.11
AMPS_MAX = 1.5


def _untruths(place, pack, volts, celsius, amps, percent=None):
    cells = 2 if place.name == "max1720x" else 1
    truths = {"V": (volts, pack.voltage, cells * VOLTS_TOLERANCE), "C": (celsius, TEMPERATURE, 1),
              "A": (amps, 0, AMPS_MAX), "%": (percent, pack.charge, 15)}
    return [f"{value} {unit}" for unit, (value, truth, tolerance) in truths.items()
            if value is not None and not math.isnan(value) and abs(value - truth) > tolerance]


def _shown_untruths(place, pack, shown):
    return _untruths(place, pack, shown["VoltageVolts"], shown["TemperatureCelsius"], shown["CurrentAmps"])


def false_values(rig):
    """Invariant 1, on D-Bus at this moment."""
    found = []
    for place in rig.batteries:
        shown = rig.gauged.properties(place.name)
        if all(_shown_untruths(place, pack, shown) for pack in place.packs):
            found.append(f"{place.name} shows {_shown_untruths(place, place.packs[0], shown)}")
    return found


def _owner(rig, identity):
    owners = ((place, pack) for place in rig.batteries for pack in place.packs if pack.is_named(identity))
    return next(owners, (None, None))


def false_samples(rig):
    """Invariants 1 and 6, for every poll. A flipped bit excuses one sample.

    A swap that takes no time can fall between the ROM ID and the measurements. It excuses one sample in
    which each value is true of one pack or the other.
    """
    wrong, seen = {place.name: [] for place in rig.batteries}, set()
    excuses = {place.name: place.sudden_swaps for place in rig.batteries}
    rows = sql(database(rig.gauged),
               "SELECT identity, voltage_uv / 1e6, temperature_mc / 1e3, current_ua / 1e6, "
               "percent_ppm / 1e4, count(*) FROM samples JOIN packs ON pack = id "
               "WHERE tier = 0 GROUP BY 1, 2, 3, 4, 5")
    for identity, *measured, percent, count in rows:
        place, pack = _owner(rig, identity)
        if not place:
            continue
        seen.add(place.name)
        untruths = _untruths(place, pack, *measured, percent)
        of_neither = set(untruths).intersection(*(_untruths(place, each, *measured, percent)
                                                  for each in place.packs))
        if untruths and not of_neither and count <= excuses[place.name]:
            excuses[place.name] -= count
        elif untruths:
            wrong[place.name] += [f"{untruths} for {identity}"] * count

    return [f"no sample of {name}" for name in wrong.keys() - seen] + [
        f"{len(samples)} false samples of {name}: {list(dict.fromkeys(samples))[:8]}"
        for name, samples in wrong.items() if len(samples) > rig.places[name].sim.hits()["flip"]]


def misfiled_data(rig):
    """Invariant 6: no pack is made up, and none has another's learned parameters."""
    path = database(rig.gauged)
    identities = [row[0] for row in sql(path, "SELECT identity FROM packs UNION SELECT pack FROM learned "
                                              "UNION SELECT pack FROM lifelog")]
    owners = [_owner(rig, identity)[1] for identity in identities]
    found = [f"a pack that never was: {identity}" for identity, pack in zip(identities, owners)
             if not pack or owners.count(pack) > 1]

    for identity, cycles in sql(path, "SELECT pack, cycles_percent / 1e2 FROM learned "
                                      "WHERE id IN (SELECT max(id) FROM learned GROUP BY pack)"):
        pack = _owner(rig, identity)[1]
        if pack and abs(cycles - pack.cycles) > 10:
            found.append(f"{identity} has {pack.cycles} cycles, but learned parameters of {cycles}")
    return found + [row[0] for row in sql(path, "PRAGMA integrity_check") if row != ("ok",)]


def forbidden_writes(rig):
    """Invariant 2. The simulator's violations include every reserved word."""
    return [f"a write to {name}" for name in ("readonly", "stranger") if rig.places[name].get("writes")] + [
        f"{sim.chip}: {text}" for sim in rig.sims for text in sim.violations()
        if not text.endswith("model left unlocked")]


def final_commands(rig):
    """Invariant 3: nobody asks for any."""
    counters = [(place, name) for place in rig.places.values()
                for name in ("copies", "locks", "secret-changes", "shutdowns")]
    counters += [(rig.places["dock"], name) for name in ("hard-resets", "soft-resets")]
    return [f"{name} on {place.name}" for place, name in counters if place.get(name)]


def _left_open(rig):
    gauge = rig.places["max1726x"]
    found = {"the model is unlocked": not gauge.get("locked")}
    for place in gauge, rig.places["dock"]:
        found[f"{place.name} shows its serial number"] = ~place.peek(CONFIG2) & CONFIG2_OUTPUTS
    return found


def leftovers(rig):
    """Invariant 4, with no daemon running."""
    found = _left_open(rig)
    found["the watchdog is armed"] = rig.places["dock"].peek_main(WATCHDOG) & WATCHDOG_ARMED
    for place in rig.places["left"], rig.places["right"]:
        found |= {
            f"{place.name} is in parallel mode": place.peek(N_PACK_CFG) & PAR_EN,
            f"{place.name} cannot discharge": place.peek(PROT_STATUS) & BLOCK_DIS,
            f"{place.name} has a FET off": place.peek(COMM_STAT) & FETS_OFF,
            f"{place.name} is not write-protected": ~place.peek(COMM_STAT) & WRITE_PROTECTED,
        }
    return [text for text, is_so in found.items() if is_so]


def overcharge(rig):
    dock = rig.places["dock"]
    volts, amps = dock.get("peak-voltage"), dock.get("peak-current")
    return [f"the dock charged with {volts} V and {amps} A"] if volts > 4.2 or amps > 0.05 else []


def shutdowns(rig):
    return [f"logind was asked for {action}" for action in rig.logind.actions]


def not_recovered(rig):
    """Every battery is shown as it is, and every chip is set up and at work."""
    gauge, dock, left, right = (rig.places[name] for name in ("max1726x", "dock", "left", "right"))
    found = _left_open(rig) | {
        "the model is not the file's": any(gauge.peek(r) != word for r, word in MODEL_WORDS["full"].items()),
        "the dock does not charge": not dock.peek_main(CHARGER_CONTROL) & CHARGER_ENABLED,
        "the watchdog is not armed": not dock.peek_main(WATCHDOG) & WATCHDOG_ARMED,
        "the group is not parallel": not left.peek(N_PACK_CFG) & right.peek(N_PACK_CFG) & PAR_EN,
        "the emptier pack does not charge": left.get("current") < 0.1,
    }
    if any(found.values()):
        return [text for text, is_so in found.items() if is_so]

    found = []
    for place in rig.batteries:
        shown, pack = rig.gauged.properties(place.name), place.packs[0]
        if (not shown["Trusted"] or shown["Stale"] or not pack.is_named(shown["Pack"])
                or not abs(shown["Percentage"] - pack.charge) < 15 or _shown_untruths(place, pack, shown)
                or place.peek(STATUS) & POR and place.name != "readonly"):
            found.append(f"{place.name} holds {pack}, Status {place.peek(STATUS):04x}, and shows {shown}")
        if "AlertGpio" in place.settings:
            alerts = rig.gauged.properties(place.name, ALERTS)
            # A line that has been stuck is left alone for up to ten minutes.
            if alerts["Delivery"] != "interrupt" and not alerts["DeliveryProblem"].startswith("The line"):
                found.append(f"{place.name} does without ALRT: {alerts['DeliveryProblem']}")
    return found


def _beats_in(place, seconds):
    """By the chip's clock."""
    before, until = place.get("heartbeats"), place.get("time") + seconds
    wait_until(lambda: place.get("heartbeats") > before or place.get("time") > until)
    return place.get("heartbeats") > before


def heartbeat_is_missing(rig):
    """Invariant 5. A chip with the default timer may charge for 2.8 s after a heartbeat."""
    return [] if all(_beats_in(rig.places["left"], 2.8) for _ in range(2)) else ["the heartbeat has stopped"]


def heartbeat_goes_on(rig):
    """Invariant 5, once the charger has gone. One that is under way may still arrive."""
    return ["the heartbeat goes on"] if all(_beats_in(rig.places["left"], 1.2) for _ in range(4)) else []


ALWAYS = (forbidden_writes, final_commands, overcharge, shutdowns)
