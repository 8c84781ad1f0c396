"""Immunity (YD/T 983, clause 7). `assessment.assess` is the way in.

Clause            Subject                                               Module
7.1.2             Ports that need no test                               scope
7.1.2             What the record must state                            assessment
7.2.1 to 7.2.3    Criteria A, B and C                                   runs
7.2.4             Special criteria for a secondary output               outcomes
7.3, Table 9      The least level and the criterion                     table9
7.3               The rows that a test or a retest must meet            requirements
7.3               The verdict on one row                                row_findings
7.4.1 to 7.4.6    The procedure and climate of ESD, radiated RF, EFT,   procedure
                  conducted RF, surge and dips
7.4.2.5, 7.4.4.3  Whether RF runs cover the span and the faces          coverage, faces
7.4.5.4           Whether surges cover the lines and the phase angles   coverage, lines
7.4.6             Where dips apply                                      scope

`runs` holds the input, `remarks` gives the notes and deviations, and `codes` names every reason.
"""
