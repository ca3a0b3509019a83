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
    <!-- LatchedFaults: Every fault since gauged found this pack, also those that the chip latched between polls. -->
    <property name="LatchedFaults" type="as" access="read"/>
    <!-- Failures: The causes of a permanent failure, by their names in nBattStatus. -->
    <property name="Failures" type="as" access="read"/>
    <!-- ChargeFet: "on", "off", or empty when unknown. During a charge fault it is on while discharging. -->
    <property name="ChargeFet" type="s" access="read"/>
    <!-- DischargeFet: Likewise. -->
    <property name="DischargeFet" type="s" access="read"/>
    <!-- SelfDischargeAmps: NaN unless the chip measures it. That takes four full charges, so 0 proves nothing. -->
    <property name="SelfDischargeAmps" type="d" access="read"/>
    <!--
      Thresholds: Those that are switched on, at room temperature, with currents as magnitudes: undervoltage_v,
      open_circuit_v, shutdown_v, overvoltage_v, overvoltage_release_v, permanent_overvoltage_v, overcharge_a,
      overdischarge_a, fast_overcharge_a, fast_overdischarge_a, short_circuit_a, too_cold_c, too_hot_c,
      too_hot_discharge_c, die_hot_c and permanent_hot_c.
    -->
    <property name="Thresholds" type="a{sd}" access="read"/>
  </interface>
</node>
