gauged-sim(1)

# NAME

gauged-sim - simulate a ModelGauge m5 chip on a lithium cell

# SYNOPSIS

*gauged-sim* *--socket* _PATH_ *--chip* _PART_ [_OPTION_...]

*gauged-sim control* _PATH_ _COMMAND_...

# DESCRIPTION

The first form serves a chip, and any that *add* puts beside it, on
a Unix socket, which *gauged*(8) and *gaugectl*(1) reach as the bus
*sim:*_PATH_. It prints *ready* once it listens. On SIGTERM or SIGINT it
removes the socket and exits.

The second form sends one command to a running simulator and prints the answer.

# OPTIONS

*--socket* _PATH_
	Where to listen. A socket that a killed simulator left there is replaced.

*--chip* _PART_
	max17201, max17205, max17260, max17261, max17262r, max17262h, max17263,
	max17301, max17302, max17303, max17332, or max20357.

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
	The 48-bit serial number in the ROM ID, or in the 128-bit serial number of a
	part without one; 1 by default.

*--used* _CYCLES_
	Start with this many cycles behind the pack, as after *cycle*: worn, and with
	pages in its life log.

*--unconfigured*
	Start just out of power-on reset, rather than set up for the cell.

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
_ERRNO_ _TEXT_. A command about one chip means the first, unless a prefix such as
*@76* gives another's address in hex.

## Clock and cell

*set current*|*charge*|*temperature*|*speed* _VALUE_
	As the options. Registers follow at the chip's next task, within 352 ms of
	simulated time, or later in hibernation.

*get time*|*voltage*|*current*|*charge*|*temperature*|*transfers*
	The true value as a plain number: seconds, volts of the whole pack, amperes,
	percent, degrees Celsius, or I2C transfers tried so far.

*advance* _DURATION_
	Move the clock on, by at most 30d.

*wait* _MICROSECONDS_
	Answer how many real microseconds that much simulated time takes. At speed
	0, move the clock on and answer 0.

*cycle* _N_
	Age the cell by _N_ cycles at once. The gauge learns from them, and logs
	them if it has a life log.

*get history*, *history* _PAGE_
	How many pages of the life log are written; the 16 words of one, in hex.
	Pages count from 1.

*history spoil* _PAGE_
	Turn a written page into a failed save: not valid, and full of junk.

*pulse* _CURRENT_ _DURATION_
	A spike of up to 1s, such as *pulse -5A 2ms*, that only the comparators of a
	max17201 or max17205 see. The clock does not move.

## Packs

*reset*
	A power-on reset.

*add* _PART_ [_OPTION_ _VALUE_]...
	Put another chip with its own cell on the bus and the ALRT line. The options
	are *address*, *rsense*, *capacity*, *cells*, *charge*, *current*,
	*temperature*, *serial*, *used* and, with no value, *unconfigured*. The serial
	number is by default the count of chips.

*swap* _SERIAL_
	Put in another pack with its own gauge. A new one starts as the first did;
	one that was in before is as it left. Load, charger and temperature stay.

*remove*, *insert*
	Take the cell off a gauge that stays powered, or put it back. Not on a
	max17332.

*fault* _NAME_ *on*|*off*
	Raise or end a protector fault: ChgWDT, TooHotC, Full, TooColdC, OVP, OCCP,
	Qovflw, PermFail, DieHot, TooHotD, UVP, ODCP or Shdn; on a max1730x also
	ResCFault and ResDFault; on a max17332 also PreqF, BlockChg, BlockDis and
	TooColdD. The registers show it at once; the current flows on.

*limit CP*|*CT*|*Dropout* *on*|*off*
	Likewise for the ChgStat of a max17332.

*get shutdown*|*shutdowns*
	0 while awake, 1 in ship mode, 2 in shutdown or DeepShip, 3 in DeepShip2; how
	often the chip has entered one of them.

*wake*
	End any of those modes, or a max20357's SEAL or OFF.

## Nonvolatile memory

*get copies*|*locks*|*secret-changes*
	How often the host has tried to copy the block, to lock pages or the secret,
	and to change or clear the secret.

*next-write fails*|*slow*
	The next of those commands sets NVError and is spent all the same, or takes
	the longest time that the datasheet allows.

*secret* _HEX_
	Give the pack a secret of up to 20 bytes, filled up with zeros. It spends no
	write. The layout of the MAC is the simulator's own, not a real chip's.

## Rail

*rail on*|*off*
	Join all packs to one load and one source, in place of *set current*. Then
	*add* also takes a max17332 at an address that is in use, and the prefix
	*@pack*_N_ names pack number _N_.

*set load* _CURRENT_, *set source* _VOLTAGE_|*off*, *set source-limit* _CURRENT_
	At first there is no load and no source, and the limit is 10A.

*set cell-speed* _N_
	Move charge _N_ times faster. The chips keep their timing.

*get rail*|*cross-charge*|*brownouts*|*switchings*
	The rail in volts; the mAh that packs gave each other; how often the rail
	fell under 3V with a load; how often a FET changed state.

*get heartbeats*|*heartbeat-gap*|*heartbeat-gap-simulated*
	The chip's writes of 0 to AllowChgB under ParEn, and the longest time between
	two in real or simulated seconds. Losing the source or ParEn ends a series.

*reset-counters*
	Zero all of these counts, and a max20357's counts and peaks.

*quirk* _NAME_ *on*|*off*
	Choose a reading of the max17332's datasheet: *status-write-sets* (on),
	*protection-covers-status* (on) or *timer-restarts* (off).

*alrt-pin low*|*free*
	Hold this chip's own ALRT pin low, as for I2CCmd.

*fall-back*, *get address*
	Return a max17332 to 0x36 until it restarts; the chip's address in decimal.

## MAX20357

Its main block is at 0x15 and its transfer RAM at 0x55. It starts undocked.
While it is docked, its own charger takes the place of a positive current.

*peek-main* _REGISTER_, *poke-main* _REGISTER_ _BYTE_
	As *peek* and *poke*, in the main block.

*get intb*, *watch intb*
	As for ALRT.

*moisture* _RESISTANCE_|*dry*|*short*|*unstable*
	What lies between the contact and ground, such as 100kOhm; dry at first.

*ntc on*|*off*
	Connect or disconnect the charger's thermistor.

*charger-fault precharge*|*safety*
	Let that timer expire now. EBUSY unless a charge is under way.

*thermal-shutdown*
	Overheat and cool down at once, which resets all registers.

*get power*
	*on*, *seal* or *off*.

*get watchdog-feeds*|*watchdog-resets*|*hard-resets*|*soft-resets*
	The reads of register 0Dh; the resets by the watchdog; the resets of each
	kind, whoever asked for them.

*get peak-voltage*|*peak-current*
	The highest regulation voltage and charge current while charging, in volts
	and amperes.

*gpio* _HEX_
	The levels outside the four pins; GPIO1 is bit 0.

## The case of a MAX20357

A request that the chip's register 36h refuses is answered with EPERM.

*dock*, *undock*, *get docked*
	Make or break the contact; 1 or 0.

*case charge* _PERCENT_|*unknown*, *case flat on*|*off*, *case gpio* _HEX_
	The case's own charge, whether its battery is dead, and the levels outside
	its pins.

*case idle*|*resume*|*seal*|*uart*, *case reset soft*|*hard*|*gauge*
	Ask that of the chip.

*case send* _HEX_, *case send-file* _PATH_
	Queue a mailbox packet of up to 128 bytes, or send a file in FIFO mode.

*case received*|*requests*
	The mailbox packets or the commands from the chip since the last call, in hex
	between semicolons.

*case save* _PATH_
	Write the bulk bytes received to a file, and forget them.

*case refuse*|*lose*|*corrupt* _N_
	Refuse the next _N_ commands or packets, leave them unanswered, or damage the
	answers.

*case refuse-every* _N_, *case undock-after* _N_
	Refuse one packet in _N_, or none for 0; undock after _N_ more packets.

*case result* _HEX_
	End the next command with this Status4.

*get line*|*case-queue*|*dropped*
	*free*, *fifo-out*, *fifo-in* or *uart*; the packets that have not reached the
	chip's RAM; those that the host acknowledged without reading them.

## Bus

*i2c* _ADDRESS_ _BYTES_ _COUNT_
	One transfer to a 7-bit address in hex. Write _BYTES_, in hex: the register,
	then data in wire order. Then read _COUNT_ bytes and answer them in hex.
	ENXIO if no chip is there.

*peek* _REGISTER_, *poke* _REGISTER_ _WORD_
	Read or write a word by its 9-bit address, in hex, past the bus and with no
	side effect. The next task overwrites measurements. A poke to shadow RAM
	also goes to nonvolatile memory.

*unplug*, *plug*
	Take the chip off the bus and the ALRT line, or put it back. It keeps
	running meanwhile.

*garble ones*|*zeros*|*random*|*off*
	Spoil what transfers read.

*inject* _N_ _KIND_ [_COUNT_]
	At transfer _N_ from now on the whole bus, where 1 is the next, and for
	_COUNT_ transfers in all, do one of these:

	- *reset*: a power-on reset just before it.
	- *flag* _MASK_: set these Status bits, in hex, just before it.
	- *nak*, *timeout*: drop it, and answer ENXIO or ETIMEDOUT.
	- *corrupt*: flip bits 5A5Ah of the first word read, or 5Ah of the first byte
	  at 0x15 and 0x55. It waits for a transfer that reads.
	- *ones*, *zeros*: answer with nothing else; *flip*: flip one bit, anywhere in
	  the answer. These wait likewise.
	- *hold*: carry it out, then ignore that connection for good.

*inject off*, *get injections*
	Drop the injections that still wait, or count them.

*hits*
	Each kind with the number of transfers that it has changed, between
	semicolons. Of several that meet in one answer, only one takes effect.

## ALRT

*get alrt*
	1 if the line is high, 0 if it is low.

*watch alrt*
	Answer likewise, and send such a line on this connection at every change.
	Use the connection for nothing else.

*alrt stuck*|*free*
	Hold the line low, or let go.

## What the host did

*log*
	The transfers since the last *log*, at most the last 10000, between
	semicolons. Each has the address, *r* or *w*, the register and the words or
	bytes in hex, and *nak* or *timeout* if it failed.

*get writes*|*loads*|*locked*
	The transfers that wrote to the chip; its Refresh and LdMdl commands; 0 while
	its model is unlocked and otherwise 1.

*get violations*, *violations*
	Count the accesses that a real chip would punish, or list the first 100
	between semicolons. A model that is unlocked now is one.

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
