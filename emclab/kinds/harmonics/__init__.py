"""Harmonic current as a kind of test (YD/T 983, 6.1 and 6.3).

This package takes currents that are typed, imported or computed from a capture of the mains, hands them to
the rules in `emclab.standards.ydt983.harmonics`, and words the result. Start at `kind.py`, then
`judgement.py`.
"""
