"""The surge exposure study and the lightning calculators, for telecom and signal lines (YD/T 2059).

The formulas and the comparison are in `emclab.standards.ydt2059`. This package gives them inputs and words.
"""
