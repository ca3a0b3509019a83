"""Gives gauged a battery, and then empties it."""

from board import GAUGE, configure_gauge

# MAX17301 datasheet: RepCap, RepSOC in 1/256 %, and Current and AvgCurrent in 1.5625 uV.
REPCAP, REPSOC, CURRENT, AVG_CURRENT = 0x05, 0x06, 0x1C, 0x1D
DRAIN = -3200 & 0xFFFF

configure_gauge()
GAUGE.set_voltage(3.2)
GAUGE.write({CURRENT: DRAIN, AVG_CURRENT: DRAIN, REPCAP: 57, REPSOC: 0x0100})
