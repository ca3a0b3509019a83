<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Supply:
    @short_description: All batteries that power the system, as one

    At /org/gauged/Gauged1. Packs count by their energy, and what one feeds another is no load. The values are
    smoothed for display. A number that is not known is NaN.
  -->
  <interface name="org.gauged.Gauged1.Supply">
    <!-- Present: At least one such battery is. -->
    <property name="Present" type="b" access="read"/>
    <!-- State: As of a battery. -->
    <property name="State" type="s" access="read"/>
    <!-- Percentage: 0 to 100. -->
    <property name="Percentage" type="d" access="read"/>
    <!-- EnergyWattHours: What is left, at the nominal voltage. -->
    <property name="EnergyWattHours" type="d" access="read"/>
    <!-- EnergyFullWattHours: The same when full. -->
    <property name="EnergyFullWattHours" type="d" access="read"/>
    <!-- PowerWatts: Positive while charging. -->
    <property name="PowerWatts" type="d" access="read"/>
    <!-- TimeToEmptySeconds: Known only while charge flows out. -->
    <property name="TimeToEmptySeconds" type="d" access="read"/>
    <!-- TimeToFullSeconds: Known only while charge flows in. -->
    <property name="TimeToFullSeconds" type="d" access="read"/>
    <!-- Charger: "online" if any ChargerOnline= says so, else "offline"; "unknown" without one. -->
    <property name="Charger" type="s" access="read"/>
    <!-- WarningLevel: One of "none", "low", "critical" and "action". -->
    <property name="WarningLevel" type="s" access="read"/>
    <!-- CriticalAction: What follows "action": "power-off", "hibernate", "hybrid-sleep" or "none". -->
    <property name="CriticalAction" type="s" access="read"/>
    <!-- ActionTimeUSec: When it will, in microseconds since 1970; 0 unless the grace period runs. -->
    <property name="ActionTimeUSec" type="x" access="read"/>
  </interface>
</node>
