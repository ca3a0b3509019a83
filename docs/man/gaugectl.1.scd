gaugectl(1)

# NAME

gaugectl - show and manage the batteries that gauged looks after, or read a fuel gauge directly

# SYNOPSIS

*gaugectl* [*status*|*monitor*] [_NAME_] [*--json*]

*gaugectl monitor* [_NAME_] *--format* *text*|*json*|*waybar*

*gaugectl history* [_NAME_] [*--since* _TIME_] [*--until* _TIME_] [*--points* _N_] [*--show* _WHAT_] [*--format* _FORMAT_]

*gaugectl* *events*|*sessions*|*health* [_NAME_] [*--since* _TIME_] [*--until* _TIME_] [_OPTION_...]

*gaugectl lifelog* [_NAME_] [*--format* _FORMAT_]

*gaugectl metrics* [*--output* _FILE_]

*gaugectl backup* _FILE_

*gaugectl alert* [_NAME_] [*--*_LIMIT_ _VALUE_... | *--reset* | *--watch*] [*--json*]

*gaugectl learned* [*show*|*save*|*restore*|*forget*|*export*|*import* [_NAME_]] [_OPTION_...]

*gaugectl* *charge*|*protector* [_NAME_] [_OPTION_...]

*gaugectl group* [*show*|*pause*|*resume*|*online* [_GROUP_]] [_OPTION_...]

*gaugectl nv* [*show*|*export*|*diff*|*try*|*revert*|*commit*|*lock*] [_FILE_|_NUMBER_...] [_OPTION_...]

*gaugectl registers* [_REGISTER_... | *write* _REGISTER_ _WORD_] [_OPTION_...]

*gaugectl* *inspect*|*estimate* [_NAME_] [_OPTION_...]

*gaugectl temperature* [*--*] _TEMPERATURE_|*auto* [_NAME_]

*gaugectl* *power*|*auth*|*link* _COMMAND_ [_ARGUMENT_] [_NAME_] [_OPTION_...]

*gaugectl address* *--bus* _BUS_ [*--address* _ADDRESS_] *--to* _ADDRESS_ [*--select* _LINE_ *--confirm*]

*gaugectl probe* (*--bus* _BUS_ | *--dump* _FILE_) [_OPTION_...]

*gaugectl doctor* [*--bus* _BUS_] [*--report* [_FILE_]] [_OPTION_...]

# DESCRIPTION

*gaugectl* asks *gauged*(8) over the system bus; only *probe*, *doctor*, *address* and *metrics* work without it.
With no command it runs *status*.

_NAME_ is a battery's name in *gauged.conf*(5), in any letter case. Without it,
*status*, *monitor*, *events* and *alert --watch* show all batteries, and the other
commands take the only one.

Anyone may read. Root may change things, and so may users whom polkit allows:
the action is org.gauged.irreversible for what needs *--confirm*, *nv* and *registers*;
org.gauged.authenticate-packs for *auth*; org.gauged.control-charging for *charge*,
*group* and the charge FET; org.gauged.use-link for *link*; and otherwise
org.gauged.change-settings. On a terminal, *pkttyagent*(1) asks for the password
if it is installed. A change is given two minutes to finish.

Current and power are positive while charging. Output for people leaves out
what is unknown, or shows "-" in a table.

# OPTIONS

*--json*
	Print JSON; see *JSON* below.

*-h*, *--help*
	List the commands or, after a command, its options.

*--version*
	Print the version.

# COMMANDS

## status

Shows the batteries as they are now, sorted by name. A battery whose last poll
failed is stale and keeps its last values; one whose chip does not answer is
not present. Neither makes the command fail. Active alerts are listed, and so is
the problem of a gauge that is not trusted because it does not know its cell.

## monitor

Prints a line for each battery, and another whenever that line changes or the
battery comes or goes. With *--json*, each line is the whole object of *status*.

The daemon must be running at the start. If it stops later, its batteries are
reported as gone until it returns. SIGINT and SIGTERM end *monitor* with
status 0.

*--format waybar* is for a status bar, and also waits for a daemon that has not
started. Each line is a JSON object about the combined charge, or about _NAME_:

*text*, *percentage*
	"42%" and 42. While the charge is unknown, "?" and no *percentage*.

*alt*, *tooltip*
	The icon's name and the tooltip of *gauged-indicator*(1), escaped for Pango.

*class*
	The state; then any warning level of the system (low, critical, action); then
	"fault" during one.

```
"custom/battery": {
    "exec": "gaugectl monitor --format waybar",
    "return-type": "json"
}
```

## history

Draws or lists stored samples, oldest first. A chart has the mean, a band from
minimum to maximum, and blanks where there are no samples. In the table, those
are marked "(gap)".

*--since* _TIME_, *--until* _TIME_
	The period, without its end; see *TIMES*. By default it ends now, and starts
	24 hours before its end.

*--format* *chart*|*table*|*csv*|*json*|*svg*
	The default is chart. See *LISTS*.

*--show* *charge*|*voltage*|*current*|*temperature*
	What chart and svg draw. The default is charge.

*--points* _N_
	Sum the samples up in _N_ rows at most, up to 2000. With 0, list them as
	stored. The default is 500 for charts, 24 for the table and otherwise 0.

## events

Lists what happened to all batteries and groups, or to _NAME_, and who asked for
each change. Like *sessions* and *health* it takes *--since* and *--until*, and
without them covers all that is stored.

*--kind* _KIND_[,_KIND_...]
	Only alert, fault, reset, swap, power, charge or change.

## sessions

Lists each charge and discharge that began in the period. In the table, an
asterisk marks one that is still going on.

## health

Shows capacity, resistance, time spent hot or full, cell imbalance, the chip's
age forecast, and when the capacity is projected to reach 80 % of the design.
The table has up to 12 of the daily records; CSV and JSON have all. The stored
life log counts towards the projection unless the period is narrowed.

*--html* _FILE_
	Write a self-contained report with plots, replacing _FILE_; - is standard
	output.

## lifelog

Has the daemon read the chip's own log, with a progress bar on a terminal, and
lists the stored pages. If reading is refused, as for a read-only battery, it
says why, and fails only if no pages are stored.

## metrics

Prints all batteries and groups in Prometheus's text format. If the daemon does
not answer, it prints *gauged_up 0* and succeeds. gauged-metrics.timer runs it
every minute.

*--output* _FILE_
	Replace _FILE_ in one step, for node_exporter's textfile collector.

## backup

Creates _FILE_, for its owner alone, as a consistent copy of the database. It
must not exist, and appears only once it is whole. This needs the same
permission as a change.

## alert

Shows the active alerts, whether they arrive by interrupt or by polling, and the
limits. With limits as options it first changes those, all or none. They
override *gauged.conf*(5), also after a restart. The value *off* switches a limit
off.

*--voltage-low* _V_, *--voltage-high* _V_
	Of one cell, such as 3.2V. A bare number counts volts.

*--current-low* _I_, *--current-high* _I_
	Negative for a discharge, such as -2A. A bare number counts milliamps.

*--temperature-low* _T_, *--temperature-high* _T_
	In degrees Celsius, such as -10C.

*--charge-low* _PERCENT_, *--charge-high* _PERCENT_
	The state of charge, such as 10%.

*--overcurrent* _I_, *--short-circuit* _I_
	The discharge, as a positive current, that trips the comparators of a chip
	that has them. A bare number counts milliamps.

*--percent-step* *on*|*off*
	Announce every whole percent.

*--reset*
	Go back to the limits of the configuration.

*--watch*
	Print a line whenever an alert starts or ends; those already active are not
	printed. Like *monitor*, it outlasts restarts of the daemon and ends on
	SIGINT or SIGTERM.

## learned

Looks after the sets of learned parameters that the daemon keeps for the pack.
All but *export* end by listing the sets.

*show*
	List the sets, newest first. This is the default.

*save*
	Read a set from the chip now and save it.

*restore* [*--number* _N_]
	Set the gauge up again with set _N_, or the newest.

*forget* *--confirm*
	Delete all sets of the pack; a gauge that the daemon sets up starts afresh.
	Without *--confirm*, say what would be deleted and exit with status 2.

*export* [*--number* _N_] [*--file* _FILE_]
	Write set _N_, or the newest, to standard output or to _FILE_, which must
	not exist.

*import* *--file* _FILE_ [*--any-pack*]
	Save an exported set as the newest and, where the chip allows, restore it.
	A set of another model is refused. So is one of another pack, unless
	*--any-pack* is given, as after replacing a board.

An exported file has two sections of _KEY_=_VALUE_ lines. [Set] holds *Pack*,
*Model* and *Cycles*, with unusual bytes in the first two written as %XX. [Words]
holds each register by its name, with four hexadecimal digits:
RComp0=0x0070. Comments start with #. The file may be in UTF-8, UTF-16 or
Windows-1252, with any line ends.

## charge

Shows how a battery is charged, after at most one of these changes:

*--limit* _PERCENT_ [*--resume* _PERCENT_], *--limit off*
	Stop charging there, and go on at the second (default: 5% lower). This
	outlasts a restart, but does not hold while the host is off or asleep.

*--full-once*
	Set the limit aside until the battery is next full.

*--current* _CURRENT_, *--voltage* _VOLTAGE_ [*--for* _DURATION_]
	Stay under the chip's own targets, until the time is over, the temperature
	zone changes or *gauged* stops. Bare numbers are mA, V and s.

*--auto*
	End that now.

*--clear-fault*, *--test-presence*
	Start a MAX20357's charger again after a timer has stopped it; or have it find
	out, while docked, whether a cell is connected.

## link

A MAX20357's link to its charging case.

*status*
	The link's state, the case's charge, moisture and pins. This is the default.

*command* *idle*|*resume*|*free*|*reset*|*reset-gauge*
	Take the power off the line or put it back, free the line, or reset the case
	or its gauge.

*send* _MESSAGE_ [*--hex*], *receive* [*--hex*]
	Send up to 128 bytes; or take the messages that wait and print each on a line,
	with \\xNN for what is not printable ASCII.

*send-file* _FILE_, *receive-file* _FILE_ [*--wait* _DURATION_]
	A bulk transfer, with its progress on a terminal. - is standard input or output.
	A file to receive must not exist, and keeps what arrived before a failure. The
	case has a minute to begin, or *--wait*.

*cancel*
	End the bulk transfer under way.

*pin* _N_ *low*|*high*|*pull-up*|*pull-down*|*case*
	Make GPIO _N_ an open drain or an input, or leave it to the case.

*case-pins* _MODE_ _MODE_ _MODE_ _MODE_
	Set the case's four pins, each to *low*, *high* or *input*.

*uart* *send*|*receive* *--channel* *1*|*2* [*--for* _DURATION_], *uart off*
	Connect the contact to the UART pins for a minute at most, or *--for*. Half a
	second of silence ends it too.

*moisture*
	Measure the contact, while undocked.

## protector

Shows the faults, the FETs, permanent failures and the thresholds.

## group

*show* [*--watch*]
	The groups' combined values, and each pack's role with the reason.

*pause*, *resume*
	Hand the packs back to their own control, or take them over again.

*online*
	For *ChargerOnline=dbus*: say that a charger is there, until interrupted.

## nv

The configuration in the nonvolatile memory of a MAX1720x, MAX1730x or MAX17332.
*--battery* _NAME_ chooses among several batteries.

*show*
	The settings in force with their fields, the writes left and the locks.

*export* [_FILE_]
	The same as lines of _REGISTER_=0x_WORD_. An added line such as
	nVEmpty.VE=310 sets the raw number of one field.

*diff* _FILE_
	How the file differs from the settings in force.

*try* _FILE_, *revert*
	Put the file's settings, or the stored ones, in force and restart the gauge.
	No write is spent, and a reset ends a trial. Unsafe values are refused.

*commit* _FILE_ (*--confirm* _ROMID_ | *--dry-run*)
	Store the file's settings over the stored ones, after a backup. This spends
	one of the chip's seven writes even if it fails, and the reset that follows
	may cut the power. A dry run prints the bus traffic instead.

*lock* _NUMBER_... (*--confirm* _ROMID_ | *--dry-run*)
	Set LOCK1 to LOCK5, which make pages read-only for good.

## registers

Show the registers named, or all that are documented, with their words and fields.
A _REGISTER_ is a datasheet name in any letter case, or an address such as 0x1b3.
*--battery* _NAME_ chooses among several batteries.

*--format* *table*|*json*|*i2cdump*
	*probe --dump* reads the last.

*write* _REGISTER_ _WORD_
	Write a hexadecimal word such as 0xff00, and read it back. Reserved words,
	the command register, nonvolatile settings and bits that could cut the power
	are refused.

## inspect

Show the extremes that the chip has recorded since it last cleared them, its other
temperatures, its balancing threshold and age, and the pack's maker, name, date and
serial number, as far as it has them. No chip records the highest of several cells.

## estimate

Shows the power and current that the battery can give for 10 ms and for 10 s, which
needs *DynamicPower=yes*.

*--load* _LOAD_
	Instead, ask the chip how long it would last under a current or a power, such
	as 500mA or 2W. That takes a second, and 12 s or more in hibernation.

## temperature

Tells a gauge without a protector its cell's temperature, for two minutes. *auto*
lets it measure again at once. Put *--* before a negative value.

## power

*hibernate* *on*|*off*
	Allow or forbid hibernation until the next reset.

*restart*, *quick-start*
	Restart the gauge of a chip with nonvolatile memory; or have one without
	estimate the charge afresh from the voltage.

*reset* *--confirm* _SERIAL_
	A full reset, which may cut the power. Of a MAX20357 it resets the gauge; with
	*--kind* *soft* the charger and link, *hard* the host's supply, or *both*.

*shutdown* *--confirm* _SERIAL_, also *ship* and *seal*
	Shut the chip down, which may cut the power, and keep off its bus until *wake*
	or the next boot.

*off* *--confirm* _SERIAL_
	Likewise, into a MAX20357's OFF mode.

*fets* [*--charge off*] [*--discharge off* *--confirm* _SERIAL_]
	Hold these FETs off while *gauged* runs, and give the others back.

## auth

*status*
	The last verdict and the state of the secret. This is the default.

*enroll* [*--count* _N_]
	Record a good pack's answers to _N_ random challenges; 32 by default.

*verify*
	Check one pair. The exit status is 3 for a counterfeit, and 4 without pairs.

*export* [_FILE_], *import* _FILE_ [*--replace*]
	Carry the pairs to another device, in a file for its owner alone.

*challenge* _HEX_ [*--with-rom-id*] [*--seed* _HEX_ [*--seed-with-rom-id*]]
	Print the chip's MAC for 20 bytes; with a seed, in the two-stage form.

*secret* *generate* *--seed* _HEX_|*clear*|*lock* (*--confirm* _ROMID_ | *--dry-run*)
	Change or lock the secret, which cannot be undone.

## address

Moves a MAX17332 from *--address* (default: 0x36) to 0x36, 0x76, 0x32 or 0x72, until
it restarts. Stop *gauged* first.

*--select* _LINE_ *--confirm*
	Hold this GPIO line, wired to one chip's ALRT, low meanwhile. Other chips at
	the same address go to the one after *--to*, in the order above. *--confirm*
	says that the chip does not have nProtCfg.OvrEn, with which it would open
	both FETs.

## probe

Identifies a chip and reads it once. It writes nothing to the chip. Of a partial
dump it shows the values whose registers are there. Warnings, such as that the
sense resistor was assumed, go to standard error.

*--bus* _BUS_
	An I2C adapter (/dev/i2c-1, i2c-1 or 1), or sim:_SOCKET_ for
	*gauged-sim*(1). An address that a kernel driver holds is reported, not
	forced.

*--dump* _FILE_
	The output of *i2cdump -y* _BUS_ _ADDRESS_ *w*: one table for registers
	000h-0FFh and, optionally, a second for 100h-1FFh.

*--chip* _CHIP_
	The part number, such as max17205, for a chip that cannot be identified or
	a dump that lacks DevName. The default is auto.

*--address* _ADDRESS_
	The 7-bit address. Without it, *probe* tries 0x36 and, if nothing answers
	there, the other addresses at which these chips are made to answer.

*--rsense* _R_
	The sense resistor, such as 10mOhm. It overrides the value in the chip.

*--cells* _N_
	The number of cells in series, for chips that cannot tell.

*--emit-config*
	Print a section for *gauged.conf*(5) in place of the reading. A comment
	marks a sense resistor that was assumed. *AlertGpio* and, for a chip that
	forgets its cell at each reset, the cell's values are there as comments to
	fill in. Not with *--json*.

*--install*
	Write that section to /etc/gauged/gauged.conf if there is no such file, and
	reload or start the service. Not with *--json*.

## doctor

Name what is wrong with the set-up, each with its cause and remedy. It writes
to no chip. While the daemon serves any battery, *doctor* asks it and opens no
bus. Otherwise it reads the chips itself, but for those on a bus where one was
shut down; that needs read access to the state directory, so run it as root.

Each finding has an id:

*config*, *no-battery*, *config-differs*
	The file is wrong, names no battery, or has other names, chips or sense resistors
	than the daemon.

*i2c-dev*, *no-adapter*, *permission*, *kernel-driver*, *no-answer*
	The module is not loaded, the adapter is missing or may not be opened, a
	driver holds the address, or nothing is at it.

*unknown-chip*, *pack-config*
	DevName is unknown or not that of *Chip=*; PackCfg does not fit the wiring.

*sense-resistor-assumed*, *sense-resistor-implausible*
	Nothing gives the value; or it is below 0.25 mOhm, is 1 Ohm, contradicts the
	pack's nRSense, or the current is at the end of its range.

*default-capacity*
	The gauge has the factory's capacity, and no model is configured.

*line-busy*, *line-stuck*, *line-noisy*
	Another program has the ALRT line, it stays low, or it falls too often.

*upower*, *clock*, *database*
	Another program owns org.freedesktop.UPower; the clock is before 2026 or a
	day behind the database; the database cannot be written.

*bus*, *chip*, *battery*, *line*, *daemon*, *not-examined*
	Any other failure of these, and what could not be looked at.

*--config* _FILE_, *--state-dir* _DIR_
	As for *gauged*(8), with the same defaults.

*--bus* _BUS_
	Examine the first chip at 0x36, 0x76, 0x32, 0x72 or 0x0d, in place of those
	configured.

*--report* [_FILE_]
	Write versions, the configuration without its comments, the findings, the
	last 50 events, 100 lines of the log and the registers to _FILE_ or standard
	output. It holds serial numbers, but no secrets, authentication pairs or
	link data. *probe --dump* reads the report of one battery as it is; of
	several, cut out one section "Registers of _NAME_".

# TIMES

A _TIME_ is a duration ago (90m, 12h, 7d), *now*, or a date, a time of day or
both: today, yesterday, 2026-03-01, "2026-03-01 14:00", "yesterday 8:30", 14:00.
It is local time unless it names an offset, as in 2026-03-01T14:00:00+01:00.

What could mean two moments or none is refused: 03/04/2026, a year of two
digits, and a time in the hour that daylight saving repeats or skips.

# LISTS

*history*, *events*, *sessions*, *health* and *lifelog* take *--format* *table*, *csv* or
*json*. CSV has a column for each key of the JSON rows, with times in ISO 8601,
nothing for what is unknown, and spaces between the members of a list. Text that
starts with =, +, - or @ gets an apostrophe in front, so that a spreadsheet does
not run it. Control characters are written as \\xNN.

# JSON

*status* and *monitor* print {"batteries": [...], "groups": [...]}, and *probe* one
battery. Every key is always there, with null for what is unknown. Times are
seconds since 1970, with a fraction.

## A battery

*name*, *chip*, *serial*
	From the configuration (null in *probe*), the part number, and the ROM ID or
	serial number in hexadecimal.

*present*, *stale*, *problem*
	Whether the chip answers, whether the last poll failed, and why.

*pack*, *trusted*
	The identity under which the pack's data is kept, and whether the gauge
	knows its cell. If it does not, *problem* says why; do not act on
	*percentage*. Both are null in *probe*.

*alerts*
	The active alerts, such as voltage-low or protection:OVP. Always a list.

*read_only*
	The daemon writes nothing to this chip or, in *probe*, would write nothing.

*update_time*
	When the values were read; null for a dump in *probe*.

*state*
	charging, discharging, idle, full, empty or unknown.

*percentage*, *charge_mah*, *charge_full_mah*, *charge_design_mah*
	The state of charge from 0 to 100, what is left, and the capacity today and
	by design.

*voltage_v*, *cell_voltages_v*
	Of the whole pack, and of each cell from the bottom. The list is null unless
	the chip measures each cell.

*current_a*, *average_current_a*, *power_w*, *temperature_c*
	As measured.

*time_to_empty_s*, *time_to_full_s*, *cycles*, *health_percent*, *resistance_mohm*
	The chip's estimates. The resistance is that of one cell.

*sense_resistor_mohm*
	The value by which currents and charges are scaled.

*protector_flags*, *faults*
	Every bit set in ProtStatus (null without a protector), and only what is
	wrong (always a list), by the datasheet's names.

*charger*
	Null, or *state*, *fault*, *zone*, *step*, *target_current_a*, *target_voltage_v*
	and *pending_charge*.

*link*
	Null, or *state*, *connected*, *case_percentage*, *case_flat* and *wet*.

*case_of*
	For a charging case, the name of its battery.

## Groups, charging and protection

*group* prints {"groups": [...]}
	Each has *name*, *mode*, *charger*, *state*, *percentage*, *energy_wh*,
	*energy_full_wh*, *power_w*, *time_to_empty_s*, *time_to_full_s*, *cross_charge_a*,
	*cross_charge_alert*, *source_v* and *packs*, each of those with *name*, *role*,
	*reason* and *current_limit_a*.

*charge* prints *name*, the keys of a battery's *charger*, and
	*manual_current_a*, *manual_voltage_v*, *limit_problem*, *limit_enabled*,
	*limit_stop_percent*, *limit_resume_percent*, *full_once*, *restraints* and
	*settings*. With *--test-presence* it prints {"present"}.

*link* prints *name*, the keys of a battery's *link*, and
	*problem*, *moisture_threshold_ohm*, *messages_waiting*, *transfer*,
	*transferred_bytes*, *refused_requests*, *pins*, *case_pins*, *watchdog*, *boot_cause*
	and *last_reset*. *receive* prints {"messages"}, in hexadecimal; a transfer,
	{"bytes"}; *moisture*, {"verdict", "resistance_ohm"}.

*protector* prints *name* and
	*faults*, *flags_known*, *flags*, *latched_faults*, *failures*, *charge_fet*,
	*discharge_fet*, *self_discharge_a* and *thresholds*.

*address* prints {"address", "others_address"}, as numbers.

## Memory and registers

*nv* and *registers* print *name*, *chip* and *serial*, and what applies of:

*registers*, *settings*
	Lists of registers: *name*, *address*, *word*, *value*, *unit*, and *fields*,
	which has *raw*, *value* and *unit* under each field's name.

*changes*
	A list of {"from", "to"}, each a register.

*writes_left*, *locks*, *new_locks*, *traffic*, *backup*
	A number, two lists of numbers, the lines of a dry run, and a path.

*inspect* prints *name* and
	*manufacturer*, *device_name*, *manufacture_date*, *serial_number*,
	*voltage_max_v*, *voltage_min_v*, *current_max_a*, *current_min_a*,
	*temperature_max_c*, *temperature_min_c*, *die_temperature_c*,
	*fet_temperature_c*, *thermistor1_c*, *thermistor2_c*,
	*balancing_threshold_v*, *age_hours* and *hibernating*.

## Forecasts and authentication

Each has *name*, and what applies of:

*estimate*
	*load_a*, *time_to_empty_s*, *percentage* and *charge_mah*; or *peak_power_w*,
	*peak_current_a*, *sustained_power_w* and *sustained_current_a*.

*auth*
	*verdict*, *factory_secret*, *secret_changes_left*, *secret_locked*, *enrolled*,
	*pairs*, *mac* and *traffic*.

## A sample

*history* prints {"samples": [...]}, one sample to a line.

*time*, *span_s*
	Its start, and its length: 0 for a single sample.

*state*, *after_gap*
	The battery's state, and whether a time without samples lies before it.

*percentage*, *voltage_v*, *current_a*, *temperature_c*
	Means. Their ranges are in *percentage_min*, *percentage_max*,
	*voltage_min_v*, *voltage_max_v*, *current_min_a*, *current_max_a*,
	*temperature_min_c* and *temperature_max_c*.

*charge_mah*, *cell_voltages_v*
	Means.

## Events, sessions and pages

*events* prints {"events": [...]}
	*number*, *time*, *subject*, *pack*, *kind*, *name*, *detail*, *phase*, *value*, *text*, and
	for a change *actor* ("uid 1000") and *user*, that uid's name today.

*sessions* prints {"sessions": [...]}
	*time*, *duration_s*, *kind* (charge or discharge), *ongoing*, *percentage_start*,
	*percentage_end*, *temperature_min_c*, *temperature_max_c*, and as magnitudes
	*charge_mah*, *energy_wh* and *current_peak_a*.

*lifelog* prints {"pages": [...]}
	*page*, *age_hours*, *cycles*, *capacity_mah* (what the cell holds),
	*full_capacity_mah* (what it delivers), *voltage_v*, *temperature_c*, the ranges
	since the page before under the same keys as in a sample, *failures*, and the
	raw *words*.

## Health

*days*
	For each day in UTC: *time*, *cycles*, *charge_full_mah*, *charge_design_mah*,
	*health_percent*, *resistance_mohm*, *watched_s*, *hot_s* (above 45 degrees
	Celsius), *full_s* (at 95 % or more) and *imbalance_v*.

*name*, *pack*, and a day's keys but *time* and *health_percent*
	Of the whole period: the last values, the sums of the seconds, and the
	largest imbalance.

*forecast_cycles*, *forecast_problem*
	The chip's forecast of the whole life, or why there is none.

*end_of_life*
	*verdict* (projected, reached, no-decline or too-little-data), and the
	projected *cycles* and *time*.

*doctor* prints {"daemon", "examined", "findings", "notes"}; a finding has *id*,
*battery*, *cause* and *remedy*.

*backup* prints {"file", "bytes"}. *metrics* has no JSON.

## Alerts

*alert* prints the battery's *name* and:

*limits*
	Only those that are set, by their options' names, in V, A, degrees Celsius
	and percent. *percent-step* is 1.

*active*, *delivery*, *delivery_problem*
	The active alerts; interrupt or polling; and why a configured line is not
	in use.

*alert --watch* prints an object to a line, with the battery's *name* and:

*time*, *alert*, *detail*
	When it arrived; a limit's name, or inserted, removed, protection or
	charger; and for the last two the datasheet's name of the cause.

*phase*, *value*, *text*
	start, end or once; the reading in the limit's unit; and words for people.

## Learned parameters

*learned* prints {"name", "pack", "model", "restorable", "sets": [...]}. Unless
*restorable* is true, sets are only archived. *learned export --json* prints one
set, in a form that *import* does not read.

*number*, *time*, *reason*
	The set's number, and when and why it was saved: learned, exit, request,
	restore or import.

*pack*, *model*, *cycles*, *charge_full_mah*
	What it belongs to, and the cycle count and full capacity at that time.

*words*
	The raw registers by name, as numbers.

# ENVIRONMENT

*DBUS_SYSTEM_BUS_ADDRESS*
	The bus on which to look for the daemon.

*NO_COLOR*
	If not empty, turns off colour, which is otherwise used on a terminal.

*LC_ALL*, *LC_CTYPE*, *LANG*
	Outside UTF-8 locales, bars and units are drawn in ASCII.

# EXIT STATUS

0 when done, 1 on failure (output that could not be written included), 2 for
wrong usage. *auth verify* adds 3 and 4. *doctor* gives 1 if it has a finding.

# EXAMPLES

Make a configuration for a new board:

```
gaugectl probe --bus 1 --rsense 10mOhm --emit-config
```

Show the last week, a row for each day:

```
gaugectl history --since 7d --points 7 --format table
```

Raise an alert below 3.2 V or above 2 A of discharge:

```
gaugectl alert --voltage-low 3.2V --current-low -2A
```

Carry what was learned over to a new board:

```
gaugectl learned export --file pack.learned
gaugectl learned import --file pack.learned --any-pack
```

# SEE ALSO

*gauged*(8), *gauged.conf*(5), *gauged-sim*(1), *i2cdump*(8)
