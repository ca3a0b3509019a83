"""The fault campaign: `rig` is the board, `faults` what happens to it, `oracles` what must hold."""
