"""What the standards say, as pure functions. This package uses no Django and does no I/O.

ydt983       YD/T 983: EMC of telecom power equipment. Its docstring leads from a clause to its module.
ydt2059      YD/T 2059: lightning
ydt2191      YD/T 2191: shielding
fcc15        47 CFR 15.109: radiated limits
sampled      Harmonics and flicker from a captured waveform
impulses     The front time and the time to half value of a captured impulse

The rest serve every standard:

findings     Verdicts, findings, notes and deviations
rounding     How decibels are rounded and compared
comparisons  How other quantities are compared
decision     How measurement uncertainty enters a verdict
factors      The correction factors of antennas, networks, cables and amplifiers
"""
