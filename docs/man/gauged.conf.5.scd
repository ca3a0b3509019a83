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

*gaugectl probe --emit-config* writes a first file, and *gauged --check-config*
checks one.

Sections, keys and words match in any letter case. A comment starts with *#*, *;*
or *//*, at the start of a line or after a space. An empty value means the
default. Relative paths start at the file's directory. The file may be UTF-8,
UTF-16 or Latin-1, with any line ends, up to 1 MiB.

Quantities take units: *10mOhm*, *0.01 ohm*, *3,3 V*, *3 Ah*, *200ms*. A bare number
has the unit given below in brackets.

# [Daemon]

*PollInterval=* (s)
	How often each chip is read: 10ms to 1h. Default: 5s.

# [History]

*SampleInterval=* (s)
	How often a sample is stored: up to 1h, or 0 for every poll. A change of
	state is always stored. Default: 30s.

# [Battery NAME]

One section for each battery. The name has up to 64 bytes.

*Bus=*
	Required. An I2C adapter as */dev/i2c-1*, *i2c-1* or *1*; *dump:*_FILE_ for the
	output of *i2cdump -y* _BUS_ _ADDRESS_ *w*; or *sim:*_SOCKET_ for *gauged-sim*(1).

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

# SEE ALSO

*gauged*(8), *gaugectl*(1)
