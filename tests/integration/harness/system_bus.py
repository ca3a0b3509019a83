"""A private D-Bus that is as strict as a system bus, and a client on it."""

import os
import re
import subprocess

from gi.repository import Gio, GLib

from .paths import SOURCE
from .waiting import TIMEOUT

PROPERTIES = "org.freedesktop.DBus.Properties"

# As on a real system bus, owning a name and calling a method need a policy that allows them.
CONFIG = """<busconfig>
  <type>system</type>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow user="*"/>
    <deny own="*"/>
    <deny send_type="method_call"/>
    <allow send_type="signal"/>
    <allow send_requested_reply="true" send_type="method_return"/>
    <allow send_requested_reply="true" send_type="error"/>
    <allow receive_type="*"/>
    <allow send_destination="org.freedesktop.DBus"/>
  </policy>
  <includedir>{policies}</includedir>
</busconfig>
"""


def address_in(directory):
    return f"unix:path={directory}/bus"


class SystemBus:
    def __init__(self, directory):
        self.address = address_in(directory)

        policies = directory / "system.d"
        policies.mkdir()
        for policy in (SOURCE / "dbus").glob("*.conf"):
            # Whoever runs the tests stands in for root.
            text = policy.read_text().replace('user="root"', f'user="{os.geteuid()}"')
            text = re.sub(r'<policy user="gauged">.*?</policy>', "", text, flags=re.S)
            (policies / policy.name).write_text(text)

        config = directory / "bus.conf"
        config.write_text(CONFIG.format(address=self.address, policies=policies))
        self._process = subprocess.Popen(
            ["dbus-daemon", "--nofork", "--nosyslog", "--print-address", f"--config-file={config}"],
            stdout=subprocess.PIPE)
        if not self._process.stdout.readline():
            raise RuntimeError("dbus-daemon did not start")

        flags = (Gio.DBusConnectionFlags.AUTHENTICATION_CLIENT
                 | Gio.DBusConnectionFlags.MESSAGE_BUS_CONNECTION)
        self.connection = Gio.DBusConnection.new_for_address_sync(self.address, flags, None, None)

    def call(self, name, path, interface, method, signature="", *arguments):
        """Return the tuple of results, or raise GLib.Error."""
        return self.connection.call_sync(
            name, path, interface, method, GLib.Variant(f"({signature})", arguments), None,
            Gio.DBusCallFlags.NONE, TIMEOUT * 1000, None).unpack()

    def synchronize(self):
        """Return once the bus has handled all that we sent, and we have all that it sent before."""
        self.call("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus", "GetId")

    def stop(self):
        if not self.connection.is_closed():
            self.connection.close_sync(None)
        self._process.terminate()
        self._process.communicate(timeout=TIMEOUT)
