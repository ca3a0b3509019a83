"""Records D-Bus signals."""

from collections import namedtuple

from gi.repository import Gio, GLib

Signal = namedtuple("Signal", "path interface member arguments")


class SignalRecorder:
    def __init__(self, bus):
        self._bus = bus
        self._signals = []
        self._context = GLib.MainContext.new()

        self._context.push_thread_default()
        bus.connection.signal_subscribe(None, None, None, None, None, Gio.DBusSignalFlags.NONE, self._record)
        self._context.pop_thread_default()
        bus.synchronize()

    def _record(self, connection, sender, path, interface, member, arguments):
        self._signals.append(Signal(path, interface, member, arguments.unpack()))

    def named(self, member, path=None):
        """The signals so far, oldest first."""
        self._bus.synchronize()
        while self._context.iteration(False):
            pass
        return [s for s in self._signals if s.member == member and path in (None, s.path)]

    def changes(self, path, interface):
        """The new values of each PropertiesChanged so far."""
        signals = self.named("PropertiesChanged", path)
        return [s.arguments[1] for s in signals if s.arguments[0] == interface]
