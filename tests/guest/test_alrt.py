"""gauged on the kernel's i2c-dev and GPIO character device, with each version of libgpiod."""

import subprocess
import time
from pathlib import Path

import pytest

from devices import I2C_BUSES, SMBUS_ONLY_BUS, Gauge
from harness.daemon import NAME, battery_path, config, section
from harness.waiting import wait_until

ALERTS = f"{NAME}.Alerts"
SONAMES = {1: "libgpiod.so.2", 2: "libgpiod.so.3"}
LIMIT, LOW = "3.3V", 3.1
# No test lasts that long, so only the line can make gauged look at the chip.
NEVER = "1h"
OFTEN = "300ms"


def battery(gauge, line="ALRT", name="main"):
    return section(f"Battery {name}", Bus=gauge.device, AlertGpio=line, AlertVoltageLow=LIMIT)


def delivery(gauged, name="main"):
    properties = gauged.properties(name, ALERTS)
    return properties["Delivery"], properties["DeliveryProblem"]


def wait_for_interrupts(gauged, gauge, name="main"):
    wait_until(lambda: delivery(gauged, name) == ("interrupt", ""),
               lambda: f"interrupts, not {delivery(gauged, name)}")
    gauge.wait_until_armed()
    gauged.wait_for(name, Present=True)


def wait_until_idle(gauged, name="main"):
    """A start or an edge brings several polls in a row, and a late one would find the next flag unasked."""
    wait_until(lambda: time.time() - gauged.properties(name)["UpdateTimeUSec"] / 1e6 > 1.5, "polls to cease")


def wait_for_problem(gauged, name="main"):
    mode, problem = wait_until(lambda: (now := delivery(gauged, name))[1] and now, f"a problem with {name}")
    assert mode == "polling"
    return problem


def alerts(signals, name="main"):
    """Name, detail, phase and value of each."""
    return [signal.arguments[:4] for signal in signals.named("Alert", battery_path(name))]


def expect_alert(signals, name="main"):
    assert wait_until(lambda: alerts(signals, name), f"an alert of {name}") == [
        ("voltage-low", "", "start", pytest.approx(LOW))]


def hold_until_cleared(alrt, gauge):
    alrt.pull_low()
    gauge.wait_until_cleared()
    alrt.release()


def test_edge_gives_a_signal(alrt, gauge, daemon, signals, libgpiod):
    gauged = daemon(config(battery(gauge), poll=NEVER))
    wait_for_interrupts(gauged, gauge)
    assert SONAMES[libgpiod] in Path(f"/proc/{gauged.process.pid}/maps").read_text()
    wait_until_idle(gauged)

    # The control: all but the edge. There is no poll to wait for, and that is the point.
    gauge.flag_low_voltage(LOW)
    time.sleep(3)
    assert alerts(signals) == []

    hold_until_cleared(alrt, gauge)
    expect_alert(signals)
    assert delivery(gauged) == ("interrupt", "")


def test_line_low_at_start(alrt, gauge, daemon, signals):
    gauge.flag_low_voltage(LOW)
    alrt.pull_low()
    gauged = daemon(config(battery(gauge), poll=NEVER))

    gauge.wait_until_cleared()
    alrt.release()
    expect_alert(signals)
    wait_for_interrupts(gauged, gauge)


@pytest.mark.parametrize("spelling", ["{0.name}:2", "/dev/{0.name}:2", "{0.label}:2"],
                         ids=["name", "path", "label"])
def test_two_batteries_spell_one_line_differently(alrt, gauge, daemon, signals, spelling):
    other = Gauge(I2C_BUSES[1])
    gauged = daemon(config(battery(gauge), battery(other, spelling.format(alrt.chip), "other"), poll=NEVER))
    wait_for_interrupts(gauged, gauge)
    wait_for_interrupts(gauged, other, "other")
    wait_until_idle(gauged, "other")

    other.flag_low_voltage(LOW)
    hold_until_cleared(alrt, other)
    expect_alert(signals, "other")
    assert alerts(signals) == []

    wait_until_idle(gauged)
    gauge.flag_low_voltage(LOW)
    hold_until_cleared(alrt, gauge)
    expect_alert(signals)


@pytest.mark.parametrize("from_start", [True, False], ids=["from-start", "later"])
def test_stuck_line_falls_back_to_polling(alrt, gauge, daemon, signals, from_start):
    if from_start:
        alrt.pull_low()
    gauged = daemon(config(battery(gauge), poll=OFTEN))
    if not from_start:
        wait_for_interrupts(gauged, gauge)
        alrt.pull_low()

    assert "stuck low" in wait_for_problem(gauged)
    gauge.set_voltage(LOW)
    expect_alert(signals)


def test_busy_line_names_its_consumer(alrt, gauge, daemon, signals, cleanup):
    rival = cleanup.enter_context(subprocess.Popen(["gpiomon", alrt.chip.name, str(alrt.offset)]))
    cleanup.callback(rival.terminate)
    wait_until(lambda: b"gpiomon" in subprocess.check_output(["gpioinfo", alrt.chip.name]))
    gauged = daemon(config(battery(gauge), poll=OFTEN))

    assert "in use by 'gpiomon'" in wait_for_problem(gauged)
    gauge.set_voltage(LOW)
    expect_alert(signals)


def test_wrong_line_is_explained(alrt, gpio_chip, gauge, daemon):
    twin = gpio_chip("twin", ["LED"])
    explanations = {
        "ALERT": ["no GPIO line 'ALERT'", "gpioinfo"],
        "LED": ["several", "/dev/gpiochip0:0", f"/dev/{twin.name}:0"],
        f"{alrt.chip.name}:3": ["no line 3", "gpioinfo"],
        "gpiochip9:0": ["/dev/gpiochip9", "gpiodetect"],
        "/dev/null:0": ["not a GPIO chip"],
    }
    gauged = daemon(config(battery(gauge), poll=OFTEN))

    for line, phrases in explanations.items():
        gauged.reload(config(battery(gauge, line), poll=OFTEN))
        wait_until(lambda: all(phrase in delivery(gauged)[1] for phrase in phrases),
                   lambda: f"{phrases} in {delivery(gauged)}")

    gauged.reload(config(battery(gauge), poll=OFTEN))
    wait_for_interrupts(gauged, gauge)


def test_smbus_only_adapter(alrt, daemon, signals):
    gauge = Gauge(SMBUS_ONLY_BUS)
    gauged = daemon(config(battery(gauge), poll=NEVER))
    wait_for_interrupts(gauged, gauge)
    assert gauged.properties()["CurrentAmps"] == pytest.approx(gauge.dump.expected["current_a"])
    wait_until_idle(gauged)

    gauge.flag_low_voltage(LOW)
    hold_until_cleared(alrt, gauge)
    expect_alert(signals)


def test_address_held_by_a_kernel_driver(alrt, gauge, daemon):
    with gauge.kernel_driver() as client:
        wait_until((client / "driver").exists)
        gauged = daemon(config(battery(gauge), poll=OFTEN))
        problem = wait_until(lambda: gauged.wait_for(Present=False)["Problem"])
        assert "The kernel driver max17042 holds address 0x36" in problem

        # The driver has taken the memory for another chip's, and written to it.
        gauge.load()
        subprocess.run(["sh", "-c", problem.partition("run: ")[2]], check=True)
        wait_for_interrupts(gauged, gauge)
