"""The table of features in docs/chips.md, against what the daemon offers for each chip."""

import pytest

from harness.daemon import NAME, battery_path, config, simulated
from harness.paths import SOURCE

INTERFACES = {"Protector": "Protector", "Charge control": "Charger", "Life log": "LifeLog",
              "Nonvolatile memory": "Memory", "Authentication": "Authentication", "Link to a case": "Link"}


def rows():
    section = (SOURCE / "docs/chips.md").read_text().split("## Features")[1].split("\n## ")[0]
    header, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]]
                        for line in section.splitlines() if line.startswith("|"))
    return {part.strip("` "): dict(zip(header[1:], row[1:])) for row in body for part in row[0].split(",")}


@pytest.mark.parametrize("part", [part for part, row in rows().items() if "simulated" in row["Reading"]])
def test_daemon_offers_what_the_table_says(daemon, simulator, part):
    gauged = daemon(config(simulated(simulator(part), Chip=part)))
    gauged.wait_for(Present=True)
    offered = gauged.objects()[battery_path("main")]

    assert {feature for feature, interface in INTERFACES.items() if f"{NAME}.{interface}" in offered} \
        == {feature for feature in INTERFACES if rows()[part][feature]}
