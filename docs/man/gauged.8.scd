gauged(8)

# NAME

gauged - battery daemon for ModelGauge m5 fuel gauges

# SYNOPSIS

*gauged* [*--config* _FILE_] [*--state-dir* _DIR_] [*--check-config* | *--restore*]

# DESCRIPTION

*gauged* polls the chips that *gauged.conf*(5) names, publishes each as a battery
under the name *org.gauged.Gauged1* on the system bus, and keeps its history in
SQLite. It runs in the foreground, and takes the name and reports readiness once
every battery has been polled.

A chip that is absent, vanishes or answers garbage is logged once and comes back
by itself.

# OPTIONS

*--config* _FILE_
	Read _FILE_ instead of _/etc/gauged/gauged.conf_.

*--state-dir* _DIR_
	Keep the database, _gauged.db_, in _DIR_ instead of _/var/lib/gauged_.

*--check-config*
	Check the configuration and exit. No chip is touched.

*--restore*
	Undo on each chip what a daemon that crashed may have left changed, and exit.
	The unit runs this after every stop.

*--version*, *--help*
	Show the version, or the options.

# SIGNALS

*SIGHUP*
	Reload the configuration. A bad file is logged and leaves the old settings.

*SIGTERM*, *SIGINT*
	Save the learned parameters, flush the history and exit.

# THE SERVICE

_gauged.service_ runs it as the user gauged, in a sandbox that allows the I2C and
GPIO devices, the first 1-Wire master and _/var/lib/gauged_. The configuration and
the files that it names must be readable by that user, and outside _/home_ and _/tmp_.

A file in sysfs that gauged must write needs a drop-in, such as
_/etc/systemd/system/gauged.service.d/sysfs.conf_:

```
[Service]
ReadWritePaths=FILE
ExecStartPre=+/bin/chgrp gauged FILE
ExecStartPre=+/bin/chmod g+w FILE
```

Where logind refuses the critical action, as it does without polkit,
_gauged-action.service_ carries it out as root.

# ENVIRONMENT

*DBUS_SYSTEM_BUS_ADDRESS*
	Another bus than the system's, as for a test.

*RUNTIME_DIRECTORY*
	Where to keep what *--restore* needs after a crash: the configuration in force,
	and what external files held. A request for _gauged-action.service_ goes there
	too. The unit sets it.

# EXIT STATUS

0 after a signal or a good check, 1 on failure, 2 for wrong usage.

# SEE ALSO

*gauged.conf*(5), *gaugectl*(1), *gauged-sim*(1)
