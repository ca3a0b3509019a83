gauged-sim(1)

# NAME

gauged-sim - simulate a ModelGauge m5 chip on a lithium cell

# SYNOPSIS

*gauged-sim* *--socket* _PATH_ *--chip* _PART_ [_OPTION_...]

*gauged-sim control* _PATH_ _COMMAND_...

# DESCRIPTION

The first form serves one chip on a Unix socket, which *gauged*(8) and
*gaugectl*(1) reach as the bus *sim:*_PATH_. It prints *ready* once it listens.
On SIGTERM or SIGINT it removes the socket and exits.

The second form sends one command to a running simulator and prints the answer.

# OPTIONS

*--socket* _PATH_
	Where to listen. A socket that a killed simulator left there is replaced.

*--chip* _PART_
	max17201, max17205, max17260, max17261, max17262r, max17262h, max17263,
	max17301, max17302, max17303, max17332, or max20357 (its gauge alone).

*--address* _ADDRESS_
	The 7-bit address, 0x36 by default. A max17260 may be at 0x0d, and a
	max17332 at 0x76, 0x32 or 0x72.

*--rsense* _RESISTANCE_
	The sense resistor, 10mOhm by default. The max17262r, max17262h and max20357
	have their own.

*--capacity* _CAPACITY_
	3000mAh by default.

*--cells* _N_
	Cells in series, up to 15 on a max17205, max17261 or max17263. The default
	is 2 on a max17205 and otherwise 1.

*--charge* _PERCENT_
	The charge at the start: by default 80%, or what a trace's first row
	suggests.

*--current* _CURRENT_
	If positive, a charger that tapers at 4.2 V and ends at full. If negative, a
	load that stops at empty. -500mA by default.

*--temperature* _DEGREES_
	25C by default.

*--serial* _N_
	The 48-bit serial number in the ROM ID, on parts with one; 1 by default.

*--trace* _FILE_
	Take voltage, current and temperature from a CSV file with the columns
	time\_s, voltage\_v (of one cell), current\_a and temperature\_c. Values are
	linear between rows, and the last row holds. Excludes *--current* and
	*--temperature*.

*--speed* _N_
	Simulated seconds per real second, up to 1000000 or what the processor
	manages; 1 by default. At 0 only *advance* and *wait* move the clock.

*--help*, *--version*
	Print the options or the version.

# COMMANDS

Each is one line on the socket and is answered by *ok*, *ok* _TEXT_ or *error*
_ERRNO_ _TEXT_.

*set current*|*charge*|*temperature*|*speed* _VALUE_
	As the options. Registers follow at the chip's next task, within 352 ms of
	simulated time.

*get time*|*voltage*|*current*|*charge*|*temperature*|*transfers*
	The true value as a plain number: seconds, volts of the whole pack, amperes,
	percent, degrees Celsius, or I2C transfers tried so far.

*advance* _DURATION_
	Move the clock on, by at most 30d.

*wait* _MICROSECONDS_
	Answer how many real microseconds that much simulated time takes. At speed
	0, move the clock on and answer 0.

*i2c* _ADDRESS_ _BYTES_ _COUNT_
	One transfer to a 7-bit address in hex. Write _BYTES_, in hex: the register,
	then data in wire order. Then read _COUNT_ bytes and answer them in hex.
	ENXIO if no chip is there.

*peek* _REGISTER_, *poke* _REGISTER_ _WORD_
	Read or write a word by its 9-bit address, in hex, past the bus and with no
	side effect. The next task overwrites measurements.

*unplug*, *plug*
	Take the chip off the bus, or put it back. It keeps running meanwhile.

*garble ones*|*zeros*|*random*|*off*
	Spoil what transfers read.

# EXIT STATUS

0 on success, 1 on failure, 2 for a wrong option, trace or command.

# EXAMPLE

An hour a minute, then a charger:

```
gauged-sim --socket /tmp/battery --chip max17260 --speed 60 &
gaugectl probe --bus sim:/tmp/battery
gauged-sim control /tmp/battery set current 1.5A
```

# SEE ALSO

*gauged*(8), *gauged.conf*(5), *gaugectl*(1)
