"""gaugectl metrics and the example rules, judged by Prometheus's promtool."""

import json
import shutil
import subprocess

import pytest

from harness.aged_pack import AgedPack
from harness.paths import SOURCE

RULES = SOURCE / "systemd/gauged-metrics.rules.yml"
needs_promtool = pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")


@pytest.fixture
def pack(system_bus, cleanup):
    instance = AgedPack(system_bus)
    cleanup.callback(instance.stop)
    instance.battery.update(State="discharging", Percentage=50, TemperatureCelsius=25, HealthPercent=90,
                            ResistanceMilliohms=80, CellVoltagesVolts=[3.7, 3.71])
    return instance


def promtool(*arguments, text=None):
    result = subprocess.run(["promtool", *arguments], input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def series(text):
    return dict(line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#"))


def test_base_units_and_unknown_values(pack, gaugectl):
    values = series(gaugectl("metrics").stdout)

    assert [values[f'gauged_battery_{name}{{battery="main"}}']
            for name in ("charge_ratio", "charge_design_coulombs", "resistance_ohms")] == [
        "0.5", "10800", "0.08"]
    assert values["gauged_up"] == "1"
    assert not any("current" in name for name in values)

    pack.battery["Stale"] = True
    assert "charge_ratio" not in gaugectl("metrics").stdout


def test_output_is_replaced_when_the_daemon_is_down(system_bus, gaugectl, tmp_path):
    file = tmp_path / "gauged.prom"
    file.write_text("gauged_up 1\n")

    with file.open() as reader:
        gaugectl("metrics", "--output", file)
        assert reader.read() == "gauged_up 1\n"
    assert series(file.read_text()) == {"gauged_up": "0"}
    assert list(tmp_path.iterdir()) == [file]

    (tmp_path / "link").symlink_to(file)
    assert "not a regular file" in gaugectl("metrics", "--output", tmp_path / "link", status=1).stderr


@needs_promtool
def test_promtool_accepts_odd_labels(pack, gaugectl):
    pack.battery.update(Name='a"b\\c\nd', Faults=["OVP", "UVP"], VoltageVolts=7.41, CurrentAmps=-1, Cycles=3,
                        PowerWatts=-7.41, TimeToEmptySeconds=60, ChargeMilliampHours=1)
    text = gaugectl("metrics").stdout

    assert r'{battery="a\"b\\c\nd"}' in text
    promtool("check", "metrics", text=text)


@needs_promtool
def test_rules_fire_on_what_gaugectl_prints(pack, gaugectl, tmp_path):
    def case(alert, values):
        return {"name": str(alert), "interval": "1m",
                "input_series": [{"series": name, "values": f"{value}+0x70"}
                                 for name, value in values.items()],
                "promql_expr_test": [{
                    "expr": 'count by (alertname) (ALERTS{alertstate="firing"})', "eval_time": "65m",
                    "exp_samples": [{"labels": f'{{alertname="{alert}"}}', "value": 1}] if alert else []}]}

    def printed(**changes):
        before = dict(pack.battery)
        pack.battery.update(changes)
        text = gaugectl("metrics").stdout
        pack.battery.clear()
        pack.battery.update(before)
        return series(text)

    tests = [
        case(None, printed()),
        case(None, printed(Percentage=5, State="charging")),
        case(None, printed(Percentage=5, HealthPercent=50, Trusted=False)),
        case("BatteryLow", printed(Percentage=5)),
        case("BatteryHot", printed(TemperatureCelsius=60)),
        case("BatteryWorn", printed(HealthPercent=75)),
        case("BatteryFault", printed(Faults=["OVP"])),
        case("BatteryImbalanced", printed(CellVoltagesVolts=[3.5, 3.7])),
        case("BatteryUnreadable", printed(Present=False)),
        case("BatteryUnreadable", printed(Stale=True)),
        case("GaugedDown", {"gauged_up": 0}),
        case("GaugedStoreFailing", {"gauged_store_writable": 0}),
        case("GaugedMetricsOld", {'node_textfile_mtime_seconds{file="/var/lib/gauged.prom"}': 0}),
    ]
    (tmp_path / "tests.yml").write_text(json.dumps({"rule_files": [str(RULES)], "tests": tests}))

    promtool("check", "rules", RULES)
    promtool("test", "rules", tmp_path / "tests.yml")
