gauged.conf(5)

# NAME

gauged.conf - configuration of gauged

# SYNOPSIS

_/etc/gauged/gauged.conf_

```
[Battery main]
Bus=/dev/i2c-1
SenseResistor=10mOhm
```

# DESCRIPTION

*gaugectl probe --install* writes a first file, and *gauged --check-config*
checks one.

Sections, keys and words match in any letter case. A comment starts with *#*, *;*
or *//*, at the start of a line or after a space. An empty value means the
default. Relative paths start at the file's directory. The file may be UTF-8,
UTF-16 or Latin-1, with any line ends, up to 1 MiB.

Quantities take units: *10mOhm*, *0.01 ohm*, *3,3 V*, *3 Ah*, *200ms*. A bare number
has the unit given below in brackets.

# [Daemon]

*PollInterval=* (s)
	How often each chip is read: 10ms to 1h. Default: 5s; 30s while *AlertGpio=*
	is in use, except on a MAX1730x, whose protector raises no alert.

# [History]

*SampleInterval=* (s)
	How often a sample is stored: up to 1h, or 0 for every poll. A change of
	state is always stored. Default: 30s.

*FlushInterval=* (min)
	How long samples wait in memory, and so the most that a power cut loses.
	Default: 30min.

*Retention=*, *RawRetention=* (d)
	For how many days with data history is kept, and for how many of those it is
	not yet summed up. Default: 20y and 30d.

*MaxSize=* (MB)
	Above this, old history loses its detail first. Default: 200MB.

# [Desktop]

*UPower=*
	*auto* (the default): serve org.freedesktop.UPower unless upowerd is installed.
	*replace*: take the name from it. *off*.

*LowLevel=*, *CriticalLevel=*, *ActionLevel=* (%)
	The warning levels, on the charge of all batteries together. Default: 20%, 5%
	and 2%.

*CriticalAction=*
	*power-off* (the default), *hibernate*, *hybrid-sleep* or *none*. One that the
	machine cannot do gives way to the one before it.

*ActionDelay=* (s)
	The grace period, which plugging in cancels. Default: 20s.

# [Battery NAME]

One section for each battery. The name has up to 64 bytes.

*Bus=*
	Required. An I2C adapter as */dev/i2c-1*, *i2c-1* or *1*; a 1-Wire device as
	*w1:26-*_ID_; *dump:*_FILE_ for the output of *i2cdump -y* _BUS_ _ADDRESS_ *w*; or
	*sim:*_SOCKET_ for *gauged-sim*(1).

*Chip=*
	*auto* (the default), or one of max17201, max17205, max17260, max17261,
	max17262r, max17262h, max17263, max17301, max17302, max17303, max17332,
	max20357, max17055, max17320 and max17330. The last three are only read.

*Address=*
	The chip's first 7-bit address. Default: 0x36.

*SenseResistor=* (mOhm)
	0.1mOhm to 1Ohm. Default: the chip's internal one, or the value stored in
	it, or else 10mOhm with a warning.

*SeriesCells=*
	1 to 15, for a MAX17261 or MAX17263, which report the voltage of one cell
	and cannot count them. Default: 1.

*IdleCurrent=* (mA)
	Within this much of zero the battery neither charges nor discharges.
	Default: 50 uV across the sense resistor, so 5mA at 10mOhm.

*ReadOnly=*
	With *yes*, nothing is ever written to the chip. Default: *no*.

## As a power supply

*ChargerOnline=*
	What says whether a charger is plugged in: *file:*_PATH_, holding 0 or 1, such as
	_/sys/class/power_supply/usb/online_; *gpio:*_LINE_, high when it is; or
	*gpio:!*_LINE_, low when it is.

*PowersSystem=*
	With *no*, the battery counts neither toward the system's charge nor toward a
	shutdown. Default: *yes*.

*NominalVoltage=* (V)
	Of one cell, for energy in Wh. Default: 3.7V; 3.2V for LiFePO4.

*FloorVoltage=* (V)
	When every battery drains with a cell below this, the critical action follows
	whatever the percentage. Default: 3V; 2.6V for LiFePO4.

## Charging

*ChargeLimit=*, *ChargeResume=* (%)
	Stop charging at the first (30% to 100%; default: *off*) and go on at the second
	(default: 5% lower). *gaugectl charge* overrides them.

*ChargeCurrentFile=*, *ChargeVoltageFile=*
	Files of an external charger, such as its _constant\_charge\_current_ in sysfs, that
	get a MAX1730x's prescription in microamps and microvolts.

## The cell's model

A MAX1726x or MAX20357 forgets its cell at each reset. With *DesignCapacity=* or
*ModelFile=*, gauged sets it up. Voltages are of one cell.

*DesignCapacity=* (mAh)
	What the cell holds when new. Selects the EZ model.

*TerminationCurrent=* (mA)
	Where the charger stops. Default: a tenth of the capacity.

*EmptyVoltage=*, *RecoveryVoltage=* (V)
	0 % is reached at the first and left at the second. Default: 3.3V and 3.88V;
	for LiFePO4, 2.8V and 3.2V.

*ChargeVoltage=* (V)
	Above 4.275V the gauge takes its high-voltage model. Default: 4.2V.

*Chemistry=*
	*cobalt* (the default; also *li-ion*, *lipo*), *nca* (*ncr*) or *lifepo4* (*lfp*).
	LiFePO4 gauges poorly without a model file.

*ModelFile=*
	The vendor's short or full _.ini_ file, in place of the keys above. It holds raw
	words, so it must have been made for this sense resistor.

*Thermistor=*, *ThermistorResistance=* (kOhm)
	The B value (*3435*, *3974* or *4550*) and *10kOhm* (the default) or *100kOhm*.
	Default: *none*, which gauges on the die's temperature.

*CopperTrace=*
	*yes* if the sense resistor is a trace, whose resistance follows temperature.

*FullHold=*, *EmptyHold=* (%)
	Stay at 99 % until full is detected (default: *yes*), and at this percentage
	until the empty voltage (default: 1%; up to 15.5%, or *off*).

## A MAX20357's charger

*ChargeCurrent=* has gauged run the charger. It needs *ChargeVoltage=* (4.05V or more;
here also beside a *ModelFile=*) and the cell's capacity. A value between two of the
chip's steps goes to the one that is gentler on the cell.

*ChargeCurrent=*, *MaxChargeCurrent=* (mA)
	From 5mA; and the most that the cell takes, by default its capacity in an hour.
	Currents are clamped to that and to 200mA. The charge ends at a fifth of the
	first, which replaces *TerminationCurrent=*.

*InputCurrentLimit=* (mA)
	For the charger and the system together. Default: 200mA.

*StepCurrent=* (mA), *StepVoltage=* (V)
	Charge with this current up to that voltage (default: 3.9V). Default: no step.

*PrechargeCurrent=* (mA), *PrechargeVoltage=* (V)
	For a cell below that voltage: 5% to 30% of the current. Default: 10% and 3V.

*RechargeDrop=* (mV)
	A charge starts only this far below the voltage: 50mV to 200mV. Default: 150mV.

*SafetyTimer=*, *PrechargeTimer=*, *MaintainTimer=* (min)
	75, 150, 300 or 600 (default: enough for one and a half charges); 30, 60 (the
	default), 120 or 240; and 0 (the default), 15, 30 or 60.

*ColdBelow=*, *CoolBelow=*, *WarmAbove=*, *HotAbove=* (C)
	With *Thermistor=*, in steps of 5C. Cold and hot do not charge. Default: 0, 15,
	30 and 45.

*CoolCurrent=*, *WarmCurrent=* (%), *CoolVoltageDrop=*, *WarmVoltageDrop=* (mV)
	20% to 100% of the current, and up to 150mV less. Default: 60%, 50%, 50mV and
	100mV.

## A MAX20357's link

The case appears as the battery _NAME_-case.

*InterruptGpio=*
	The line that INTb is wired to, named as for *AlertGpio=*. Without it, changes
	come from polling.

*RefuseRequests=*
	Those of the case's to refuse, of *bulk*, *seal*, *uart* and *idle*, or *none*.
	Default: bulk;seal;uart. *bulk* is allowed while a receiver waits.

*MoistureThreshold=* (kOhm)
	Less from the contact to ground is wet: 1kOhm to 1500kOhm. Default: the chip's
	700kOhm.

*Watchdog=*, *WatchdogTimeout=* (s)
	The reset that the chip makes if gauged hangs: *off* (the default), *soft*, or
	*hard* or *both*, which cut the host's power. After 4, 8, 16 or 32 (the default)
	seconds.

## Settings that gauged writes again after each reset

What is not given stays as the chip has it.

*ShadowFile=*
	A file from *gaugectl nv export*, which is checked and put into shadow RAM, so
	that no nonvolatile write is spent. Needs *Chip=*.

*DynamicPower=*
	With *yes*, peak and sustained power and current are polled too.

*PackResistance=*, *SystemResistance=* (mOhm), *MinimumSystemVoltage=* (V)
	The inputs of dynamic power: the resistance between the cell and the chip, that
	between the chip and the system, and the least voltage that the system runs on.
	With cells in series, give each as one cell's share.

*CurrentGain=* (%), *CurrentOffset=* (mA)
	Calibrate the current: 50% to 150%, and what is added. Not with a protector.

*Hibernate=*
	Whether the gauge may measure less often at rest. Not with a protector.

*LedCount=*, *LedMode=*, *LedBrightness=*
	For a MAX17263: 1 to 12; *off*, *timer*, *button* or *on*; and 1 to 31.

## Which pack it is

*GaugeLocation=*
	*pack* (the default): the chip's serial number names the pack. *board*: the
	chip stays when the pack goes, and the next two keys apply.

*PackName=*
	Names the pack. Change it when you change the pack.

*DetectRemoval=*
	*yes* if the thermistor is in the pack, so that the chip sees it go
	(MAX1720x, MAX1726x, MAX20357). After a removal, learning starts afresh.

*VerifyOnInsertion=*
	With *yes*, each pack is checked against the pairs of *gaugectl auth enroll*.

## Alerts

*gaugectl alert* overrides these limits. Each is *off* by default.

*AlertGpio=*
	The line that ALRT is wired to: its name, _CHIP_*:*_OFFSET_ as in *gpiochip0:17*,
	or *sim:*_SOCKET_. Batteries may share one. Without it, alerts come from polling.

*AlertVoltageLow=*, *AlertVoltageHigh=* (V)
	Of one cell.

*AlertCurrentLow=*, *AlertCurrentHigh=* (mA)
	Positive while charging.

*AlertTemperatureLow=*, *AlertTemperatureHigh=* (C)

*AlertChargeLow=*, *AlertChargeHigh=* (%)

*AlertOvercurrent=*, *AlertShortCircuit=* (mA)
	Of discharge, for the MAX1720x's comparators, which see short spikes.

*AlertPercentStep=*
	With *yes*, every whole percent is announced.

# [Group NAME]

Packs in parallel. Voltages are of one cell.

*Batteries=*
	Required. Two to eight names, as in *left;right*.

*ChargerOnline=*
	As for a battery; or *pack-voltage*, to go by the chips' own measurement; or
	*dbus*, for a program that says so. Without it the packs are only watched.

*ChargerMargin=* (mV)
	For *pack-voltage*: how far above the highest cell a charger is. Default: 40mV.

*BlockAbove=* (mV)
	Discharge is blocked on packs this far above the lowest. Default: 400mV.

*SystemVoltage=* (V), *PeakLoad=* (mA)
	Nothing is blocked unless the other packs keep this voltage under this load.
	Default: 3.3V, and the highest load seen.

*SourceLimit=* (mA)
	What the source can give. Emptier packs get it first.

*SourceVoltageMin=*, *SourceVoltageMax=* (V)
	With both, the converter that feeds the packs is steered between them.

*SourceVoltageStep=* (mV), *SourceVoltagePeriod=* (s)
	By at most this much, this often. Default: 20mV, 1s.

*SourceVoltageFile=*
	A file that gets the voltage, in microvolts.

*HandBack=*
	With *no*, the packs stay unable to charge while gauged is stopped or the host
	sleeps, and a flat device cannot boot. Default: *yes*.

# SEE ALSO

*gauged*(8), *gaugectl*(1)
