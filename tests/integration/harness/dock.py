"""A simulated MAX20357 and the daemon that runs it."""

from .daemon import NAME, battery_path, config, simulated
from .waiting import wait_until

CHARGER, LINK = f"{NAME}.Charger", f"{NAME}.Link"

CELL = {"Chip": "max20357", "DesignCapacity": "150mAh", "ChargeVoltage": "4.2V", "Thermistor": "3435"}


class Dock:
    def __init__(self, simulator, daemon, poll="50ms", sections="", chip=None, docked=False, **settings):
        self.chip = simulator("max20357", **{"capacity": "150mAh", "current": "0", "charge": "40%",
                                             "speed": 1, **(chip or {})})
        settings = {key: value.format(socket=self.chip.socket)
                    for key, value in {**CELL, "ChargeCurrent": "100mA", **settings}.items() if value}
        if docked:
            self.chip.command("dock")
            self.chip.command("advance 1s")
        self.gauged = daemon(config(simulated(self.chip, **settings), sections, poll=poll))
        self.gauged.wait_for(Trusted=True)

    def byte(self, register):
        return int(self.chip.command(f"peek-main {register:02x}"), 16)

    def get(self, name):
        return self.chip.command(f"get {name}")

    def wait_for(self, interface, **wanted):
        def matching():
            properties = self.gauged.properties("main", interface)
            return properties if all(properties[key] == wanted[key] for key in wanted) else None

        return wait_until(matching, lambda: f"{wanted} in {self.gauged.properties('main', interface)}")

    def call(self, interface, method, signature="", *arguments):
        return self.gauged.call(battery_path("main"), interface, method, signature, *arguments)

    def main_writes(self):
        """Since the last look at the simulator's log, as (register, byte)."""
        entries = (line.split() for line in self.chip.log())
        return [(int(entry[2], 16), int(entry[3], 16)) for entry in entries if entry[:2] == ["15", "w"]]
