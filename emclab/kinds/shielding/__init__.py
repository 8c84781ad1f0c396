"""The assessment of a shielding device's data sheet, and the shielding calculators (YD/T 2191.4).

The formulas and the lists of items are in `emclab.standards.ydt2191`. This package gives them inputs and
words.
"""
