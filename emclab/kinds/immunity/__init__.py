"""The six kinds of immunity test (YD/T 983, clause 7). Their documents share the kind "immunity".

This package declares what the technician records of each run, plans the tests, hands the runs to the rules in
`emclab.standards.ydt983.immunity`, and words the result. Start at `kind.py`, then `judgement.py`.
"""
