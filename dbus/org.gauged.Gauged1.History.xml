<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.History:
    @short_description: The past of a battery

    On each battery's object. It answers for the pack that is in that place, or was last. Times are
    microseconds since 1970. A query covers since_usec up to but not including until_usec.
  -->
  <interface name="org.gauged.Gauged1.History">
    <!--
      GetSamples:
      @points: At most this many rows, up to 2000, each summing up an equal part of the time for which there
        are samples. With 0, the samples as stored, up to 2000 a call.
      @samples: Oldest first. A row has: its start; its length in microseconds (0 for a single sample); the
        state; whether a gap lies before it; minimum, mean and maximum of the percentage, of the voltage (V),
        of the current (A) and of the temperature (degrees Celsius); the mean charge (mAh); and the mean
        voltage of each cell. NaN is unknown.
      @next_usec: 0, or the since_usec with which to ask for the rest.
    -->
    <method name="GetSamples">
      <arg name="since_usec" type="x" direction="in"/>
      <arg name="until_usec" type="x" direction="in"/>
      <arg name="points" type="u" direction="in"/>
      <arg name="samples" type="a(xxsb(ddd)(ddd)(ddd)(ddd)dad)" direction="out"/>
      <arg name="next_usec" type="x" direction="out"/>
    </method>
    <!--
      GetSessions:
      @sessions: Each charge and discharge that began in the range, oldest first, up to 1000 a call. A row
        has: its start; its length in microseconds; "charge" or "discharge"; whether it is still going on; the
        percentage at its start and at its end; the charge (mAh) and the energy (Wh) that it moved and its peak
        current (A), all as magnitudes; and its lowest and highest temperature.
      @next_usec: 0, or the since_usec with which to ask for the rest.
    -->
    <method name="GetSessions">
      <arg name="since_usec" type="x" direction="in"/>
      <arg name="until_usec" type="x" direction="in"/>
      <arg name="sessions" type="a(xxsbddddddd)" direction="out"/>
      <arg name="next_usec" type="x" direction="out"/>
    </method>
    <!--
      GetHealth:
      @days: One row for each day (UTC) on which the pack was seen, oldest first, up to 1000 a call. A row has:
        the day's start; the cycles, the full and the design capacity (mAh), the health (%) and the resistance
        (mOhm) at its end; the seconds for which the pack was watched, was above 45 degrees Celsius, and was
        at 95 % or more; and the largest difference between its cells (V).
      @next_usec: 0, or the since_usec with which to ask for the rest.
    -->
    <method name="GetHealth">
      <arg name="since_usec" type="x" direction="in"/>
      <arg name="until_usec" type="x" direction="in"/>
      <arg name="days" type="a(xddddddddd)" direction="out"/>
      <arg name="next_usec" type="x" direction="out"/>
    </method>
  </interface>
</node>
