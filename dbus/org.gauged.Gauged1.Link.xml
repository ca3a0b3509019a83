<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.gauged.Gauged1.Link:
    @short_description: The link to a charging case

    On a battery's object while its chip is present and has such a link. The methods need the polkit action
    org.gauged.use-link. What the case sends is in no property or signal: only a caller gets it.
  -->
  <interface name="org.gauged.Gauged1.Link">
    <!-- State: "docked", "idle" (docked, with the line unpowered), "uart" or "undocked". -->
    <property name="State" type="s" access="read"/>
    <!-- Connected: The device is in its case. -->
    <property name="Connected" type="b" access="read"/>
    <!-- Problem: Why the charger and the link lack their settings, for people; otherwise empty. -->
    <property name="Problem" type="s" access="read"/>
    <!-- CasePercentage: NaN while undocked, or while the case does not vouch for it. -->
    <property name="CasePercentage" type="d" access="read"/>
    <!-- CaseFlat: The case was found with a flat battery, and has not connected since. -->
    <property name="CaseFlat" type="b" access="read"/>
    <!-- RefusedRequests: Those of the case's that are refused now, of "bulk", "seal", "uart" and "idle". -->
    <property name="RefusedRequests" type="as" access="read"/>
    <!-- Pins: "low" or "high" for GPIO1 to GPIO4, as of the last poll. -->
    <property name="Pins" type="as" access="read"/>
    <!-- CasePins: Likewise for the case's; empty while undocked. -->
    <property name="CasePins" type="as" access="read"/>
    <!-- MessagesWaiting: For Receive. The case is refused while the chip holds one. -->
    <property name="MessagesWaiting" type="u" access="read"/>
    <!-- Transfer: "send" or "receive" during a bulk transfer; otherwise empty. -->
    <property name="Transfer" type="s" access="read"/>
    <!-- TransferredBytes: Of that transfer, or the last; updated four times a second. -->
    <property name="TransferredBytes" type="t" access="read"/>
    <!-- Wet: The chip's own checks found moisture on the contact. -->
    <property name="Wet" type="b" access="read"/>
    <!-- MoistureThresholdOhms: Less than this from the contact to ground is wet. -->
    <property name="MoistureThresholdOhms" type="d" access="read"/>
    <!-- Watchdog: The reset that it is armed with: "off", "soft", "hard" or "both". -->
    <property name="Watchdog" type="s" access="read"/>
    <!-- BootCause: What the device last came back from: "off", "seal", "undervoltage", "heat", or empty. -->
    <property name="BootCause" type="s" access="read"/>
    <!-- LastReset: "soft", "hard", "both", "uboot", or empty. -->
    <property name="LastReset" type="s" access="read"/>
    <!--
      Command:
      @command: "idle" or "resume" for the link, "free" for the line, "reset" or "reset-gauge" for the case.

      An error has the chip's result code in words.
    -->
    <method name="Command">
      <arg name="command" type="s" direction="in"/>
    </method>
    <!--
      SetPin:
      @pin: 1 to 4.
      @mode: "low" or "high" for an open drain, "pull-up" or "pull-down" for an input, or "case" to leave it
      to the case.
    -->
    <method name="SetPin">
      <arg name="pin" type="u" direction="in"/>
      <arg name="mode" type="s" direction="in"/>
    </method>
    <!--
      SetCasePins:
      @modes: "low", "high" or "input" for each of the case's four pins.
    -->
    <method name="SetCasePins">
      <arg name="modes" type="as" direction="in"/>
    </method>
    <!--
      EnterUart:
      @channel: The case's contact that this device is on, 1 or 2.
      @direction: "send" or "receive".
      @seconds: Leave at the first poll after this long; 1 to 3600.

      Connects the contact to the UART pins. Nothing charges meanwhile. Half a second of silence ends it too.
    -->
    <method name="EnterUart">
      <arg name="channel" type="u" direction="in"/>
      <arg name="direction" type="s" direction="in"/>
      <arg name="seconds" type="u" direction="in"/>
    </method>
    <!-- LeaveUart: Gives the contact back to the link. -->
    <method name="LeaveUart"/>
    <!-- Send: A message of 1 to 128 bytes. It is tried again for about a second while the case refuses. -->
    <method name="Send">
      <arg name="message" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>
    <!-- Receive: Takes the messages that wait, oldest first. It does not wait for one. -->
    <method name="Receive">
      <arg name="messages" type="aay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>
    <!--
      SendStream:
      @socket: One end of a Unix stream socket pair. What is written to the other goes to the case, until that
      is shut down.

      Returns when the transfer is over. The line is free again, after an error too. A pause of 30 s is one.
    -->
    <method name="SendStream">
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <arg name="socket" type="h" direction="in"/>
      <arg name="bytes" type="t" direction="out"/>
    </method>
    <!--
      ReceiveStream:
      @socket: Likewise. It gets the case's next transfer; a message that comes first counts as one.
      @seconds: How long to wait for that to begin; 1 to 3600.
    -->
    <method name="ReceiveStream">
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <arg name="socket" type="h" direction="in"/>
      <arg name="seconds" type="u" direction="in"/>
      <arg name="bytes" type="t" direction="out"/>
    </method>
    <!-- Cancel: Makes the transfer under way fail. -->
    <method name="Cancel"/>
    <!--
      MeasureMoisture:
      @verdict: "dry", "wet", "short" or "unstable".
      @ohms: NaN beyond what can be measured, from about 500 ohms to 1.5 megohms.

      Only while undocked.
    -->
    <method name="MeasureMoisture">
      <arg name="verdict" type="s" direction="out"/>
      <arg name="ohms" type="d" direction="out"/>
    </method>
  </interface>
</node>
