"""Conducted and radiated emissions as kinds of test (YD/T 983, 5.1 and 5.2).

This package turns a test's document and scan files into corrected levels, hands them to the rules in
`emclab.standards.ydt983.emissions`, and words the result. Start at `kind.py`, then `judgement.py`.
"""
