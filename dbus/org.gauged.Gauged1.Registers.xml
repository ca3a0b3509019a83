<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Registers:
    @short_description: The chip's words as they are, for bring-up and bug reports

    On each battery's object. Addresses from 100h on are those at the chip's second I2C address.
  -->
  <interface name="org.gauged.Gauged1.Registers">
    <!-- Read: Every word that can be read and is no secret. It writes nothing and clears no flag. -->
    <method name="Read">
      <arg name="words" type="a{qq}" direction="out"/>
    </method>
    <!--
      Write:

      Refuses reserved words, the command register, and whatever could cut the power or lift a limit. Needs
      the polkit action org.gauged.irreversible.
    -->
    <method name="Write">
      <arg name="address" type="q" direction="in"/>
      <arg name="word" type="q" direction="in"/>
    </method>
    <!--
      Inspect:
      @values: The chip's records of extremes, its other temperatures and its balancing threshold, by names
        that end in their unit. What the chip lacks is left out.
      @identity: What the pack's maker wrote: manufacturer, device_name, manufacture_date, serial_number.
    -->
    <method name="Inspect">
      <arg name="values" type="a{sd}" direction="out"/>
      <arg name="identity" type="a{ss}" direction="out"/>
    </method>
  </interface>
</node>
