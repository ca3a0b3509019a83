<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Power:
    @short_description: The chip's restarts and power modes

    On each battery's object. What takes a confirmation may cut the host's power: it needs the polkit action
    org.gauged.irreversible, and everything is saved first. The confirmation is the battery's Serial, or
    "yes" if that is empty. The rest need org.gauged.change-settings.
  -->
  <interface name="org.gauged.Gauged1.Power">
    <!-- SetHibernation: Allows or forbids it until the next reset; Hibernate= does so for good. -->
    <method name="SetHibernation">
      <arg name="allowed" type="b" direction="in"/>
    </method>
    <!-- Restart: Restarts the gauge of a chip with nonvolatile memory. Shadow RAM and the FETs stay. -->
    <method name="Restart"/>
    <!-- QuickStart: Has a gauge without such memory estimate the charge afresh from the voltage. -->
    <method name="QuickStart"/>
    <!-- Reset: A full reset, as at power-up; on a MAX20357, of its gauge. -->
    <method name="Reset">
      <arg name="confirmation" type="s" direction="in"/>
    </method>
    <!--
      ShutDown:

      Ship mode for a chip with a protector, SEAL for a MAX20357, shutdown for others. Traffic would wake the
      chip, so the battery counts as absent and its bus is left alone until Wake or the next boot.
    -->
    <method name="ShutDown">
      <arg name="confirmation" type="s" direction="in"/>
    </method>
    <!--
      ResetDevice:
      @kind: "soft" for the registers of charger and link, "hard" to cut the host's supply for a moment, or
      "both".

      Of a MAX20357.
    -->
    <method name="ResetDevice">
      <arg name="kind" type="s" direction="in"/>
      <arg name="confirmation" type="s" direction="in"/>
    </method>
    <!-- SwitchOff: As ShutDown, but into the OFF mode of a MAX20357. -->
    <method name="SwitchOff">
      <arg name="confirmation" type="s" direction="in"/>
    </method>
    <!-- Wake: Looks for the chip again. -->
    <method name="Wake"/>
    <!--
      OverrideFets:
      @confirmation: Needed only with @discharge_off. Without that the action is org.gauged.control-charging.

      Holds FETs off until the next call, a reset, or the end of gauged.
    -->
    <method name="OverrideFets">
      <arg name="charge_off" type="b" direction="in"/>
      <arg name="discharge_off" type="b" direction="in"/>
      <arg name="confirmation" type="s" direction="in"/>
    </method>
  </interface>
</node>
