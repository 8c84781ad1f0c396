"""Conducted and radiated emissions (YD/T 983, clause 5). `assessment.assess` is the way in.

Clause                     Subject                                      Module
3.1, 3.2                   The class that the EUT achieves              assessment
5.1.1, 5.2, Tables 1 to 4  Limits                                       limits
5.1.1                      Which detector can meet or fail a limit      detectors, levels
5.1.2                      Signal ports, which have no limit            assessment, record
5.3, Table 5               Series production                            batch, batch_members
5.3                        A batch of one or two samples                measurements, assessment
5.4.1                      Ambient noise                                ambient
5.5.1.2, 5.5.1.5, 5.5.2.5  Every line and polarisation, the whole band  coverage
5.5.1.5, 5.5.2.5           The six highest emissions, and the record    record
5.5.2.3                    A valid site, or the user's premises         assessment, deviations
5.5.2.6 a                  Another distance                             limits
5.5.2.6 b                  Bands that the ambient masks                 masked_bands

Where the standard is silent, the rule is ours:

frequencies   When two frequencies are one emission
search        Which points of a scan are emissions
steps         Which frequencies a scan really searches
wide_points   A wide step beside a lower limit
bandwidths    Data taken with another bandwidth
retests       What a retest must cover
other_limits  The same data against other limits

An `EmissionTest` (measurements) holds readings and scans, whose levels are a `Sweep` (sweeps). It is split
into one `Channel` (channels) for each sample, line and limit. There each scan is a `Curve` (curves), and each
level is a `Point`, whose verdict is an `Emission` (points). `record` turns those into findings, `remarks` and
`deviations` give the notes, and `codes` names every reason.
"""
