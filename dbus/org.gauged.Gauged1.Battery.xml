<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Battery:
    @short_description: The present state of one battery

    Each configured battery has this interface at /org/gauged/Gauged1/batteries/NAME, whether or not its
    chip answers. In the path, each byte of the name other than a letter, a digit or "_" is written as "_"
    and two hexadecimal digits. The ObjectManager at /org/gauged/Gauged1 lists the batteries.

    A number that is not known is NaN, a string empty. Each poll gives one PropertiesChanged, with values.
  -->
  <interface name="org.gauged.Gauged1.Battery">
    <!-- Name: As in the configuration file. -->
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!--
      CaseOf: Empty, or the name of the battery whose charging case this is. A case has this interface alone,
      knows no more than its Percentage, and does not count toward the system's charge.
    -->
    <property name="CaseOf" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Chip: The part number in lower case, such as "max17205". -->
    <property name="Chip" type="s" access="read"/>
    <!-- Serial: The chip's ROM ID or serial number in hexadecimal, highest digit first. -->
    <property name="Serial" type="s" access="read"/>
    <!-- Pack: The identity under which history and learned parameters are kept. Empty until it is known. -->
    <property name="Pack" type="s" access="read"/>
    <!-- Present: The chip answers. Without it every value is unknown. -->
    <property name="Present" type="b" access="read"/>
    <!-- Stale: The last poll failed, and the values are those of UpdateTimeUSec. -->
    <property name="Stale" type="b" access="read"/>
    <!-- ReadOnly: gauged writes nothing to this chip. -->
    <property name="ReadOnly" type="b" access="read"/>
    <!-- Trusted: The gauge knows its cell. False after a reset until a model is loaded: do not act on Percentage. -->
    <property name="Trusted" type="b" access="read"/>
    <!-- Problem: Why the battery is stale, not present or not trusted, for people; otherwise empty. -->
    <property name="Problem" type="s" access="read"/>
    <!-- UpdateTimeUSec: When the values were read, in microseconds since 1970; 0 if there are none. -->
    <property name="UpdateTimeUSec" type="x" access="read"/>
    <!-- State: One of "charging", "discharging", "idle", "full", "empty" and "unknown". -->
    <property name="State" type="s" access="read"/>
    <!-- Percentage: The state of charge, 0 to 100. -->
    <property name="Percentage" type="d" access="read"/>
    <!-- VoltageVolts: Across the whole pack. -->
    <property name="VoltageVolts" type="d" access="read"/>
    <!-- CellVoltagesVolts: Bottom cell first. Empty unless the chip measures each cell. -->
    <property name="CellVoltagesVolts" type="ad" access="read"/>
    <!-- CurrentAmps: Positive while charging. -->
    <property name="CurrentAmps" type="d" access="read"/>
    <!-- AverageCurrentAmps: The chip's running average of the current, usually over 5.6 s. -->
    <property name="AverageCurrentAmps" type="d" access="read"/>
    <!-- PowerWatts: Voltage times current, so positive while charging. -->
    <property name="PowerWatts" type="d" access="read"/>
    <!-- TemperatureCelsius: Of the thermistor or the die, as the chip is configured. -->
    <property name="TemperatureCelsius" type="d" access="read"/>
    <!-- ChargeMilliampHours: What is left. -->
    <property name="ChargeMilliampHours" type="d" access="read"/>
    <!-- ChargeFullMilliampHours: What the battery holds today when full. -->
    <property name="ChargeFullMilliampHours" type="d" access="read"/>
    <!-- ChargeDesignMilliampHours: What it was made to hold. -->
    <property name="ChargeDesignMilliampHours" type="d" access="read"/>
    <!-- Cycles: Full cycles of charge and discharge, with fractions. -->
    <property name="Cycles" type="d" access="read"/>
    <!-- HealthPercent: Capacity against design capacity. A new cell may be above 100. -->
    <property name="HealthPercent" type="d" access="read"/>
    <!-- ResistanceMilliohms: The chip's estimate for one cell; approximate unless it senses with 10 mOhm. -->
    <property name="ResistanceMilliohms" type="d" access="read"/>
    <!-- TimeToEmptySeconds: Known only while charge flows out. -->
    <property name="TimeToEmptySeconds" type="d" access="read"/>
    <!-- TimeToFullSeconds: Known only while charge flows in. -->
    <property name="TimeToFullSeconds" type="d" access="read"/>
    <!-- SenseResistorMilliohms: The value by which currents and charges are scaled. -->
    <property name="SenseResistorMilliohms" type="d" access="read"/>
    <!-- Faults: What is wrong, by the datasheet's names. Normal states such as Full are not listed. -->
    <property name="Faults" type="as" access="read"/>
  </interface>
</node>
