<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Group:
    @short_description: Packs in parallel

    At /org/gauged/Gauged1/groups/NAME, for each [Group]. The combined values are those of the interface Supply,
    for these packs. The methods need the polkit action org.gauged.control-charging.
  -->
  <interface name="org.gauged.Gauged1.Group">
    <!-- Name: As in the configuration file. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Mode: "coordinating"; "watching", where no pack can be controlled; "paused"; or "handed-back", for sleep. -->
    <property name="Mode" type="s" access="read"/>
    <!-- Charger: "online", "offline" or "unknown". -->
    <property name="Charger" type="s" access="read"/>
    <!--
      Packs: For each: the battery's name; its role ("charging", "held", "discharge-blocked", "free", "faulted"
      or "absent"); the reason, for people; and the current (A) that it is held to, or NaN.
    -->
    <property name="Packs" type="a(sssd)" access="read"/>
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
    <!-- CrossChargeAmps: What flows out of some packs and into others. -->
    <property name="CrossChargeAmps" type="d" access="read"/>
    <!-- CrossChargeAlert: That has lasted. -->
    <property name="CrossChargeAlert" type="b" access="read"/>
    <!-- SourceVolts: What the converter that feeds the packs should give; NaN unless it is steered. -->
    <property name="SourceVolts" type="d" access="read"/>
    <!-- Pause: Hands the packs back to their own control, until Resume or a restart of gauged. -->
    <method name="Pause"/>
    <!-- Resume: Takes them over again. -->
    <method name="Resume"/>
    <!-- SetChargerOnline: For ChargerOnline=dbus. A charger is there while any caller who said so is connected. -->
    <method name="SetChargerOnline">
      <arg name="online" type="b" direction="in"/>
    </method>
    <!-- Decision: A pack's role, or the reason for it, has changed. -->
    <signal name="Decision">
      <arg name="battery" type="s"/>
      <arg name="role" type="s"/>
      <arg name="reason" type="s"/>
    </signal>
    <!-- Steer: SourceVolts has changed. -->
    <signal name="Steer">
      <arg name="volts" type="d"/>
    </signal>
    <!-- CrossCharge: CrossChargeAlert has changed; the phase is "start" or "end". -->
    <signal name="CrossCharge">
      <arg name="phase" type="s"/>
      <arg name="amps" type="d"/>
    </signal>
  </interface>
</node>
