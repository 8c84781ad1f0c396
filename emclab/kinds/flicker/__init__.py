"""Voltage fluctuation and flicker as a kind of test (YD/T 983, 6.2 and 6.5).

This package takes a flickermeter's typed values, or computes them from a capture of the voltage, hands them
to the rules in `emclab.standards.ydt983.flicker`, and words the result. Start at `kind.py`, then
`judgement.py`.
"""
