<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Protector:
    @short_description: The protector of a battery

    On a battery's object while its chip is present and has a protector.
  -->
  <interface name="org.gauged.Gauged1.Protector">
    <!-- Flags: Every bit that is set in ProtStatus, highest first, by its datasheet name. -->
    <property name="Flags" type="as" access="read"/>
    <!-- FlagsKnown: ProtStatus could be read. Otherwise Flags, and the battery's Faults, say nothing. -->
    <property name="FlagsKnown" type="b" access="read"/>
  </interface>
</node>
