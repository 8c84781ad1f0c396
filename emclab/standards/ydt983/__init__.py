"""YD/T 983-1998: EMC limits and methods of measurement for telecom power equipment.

Clause            Subject                                   Module
3.1, 3.2          Classes A and B                           emissions.assessment
5                 Conducted and radiated emissions          emissions
5.4.2, 7.1.2      Modes and the nominal voltage             eut
5.5.1.2, 5.5.1.5  The lines and ports that an EUT needs     plan_facts
5.5.2.3, Annex A  Site attenuation                          checks
6.1, 6.3          Harmonic current, Tables 6 and 7          harmonics
6.3.2             Whether the EUT was at its rated current  harmonic_load
6.2, 6.5          Voltage fluctuation and flicker, Table 8  flicker
7                 Immunity                                  immunity
7.4.2.3           Field uniformity                          checks
7.4.4.1           Coupling network impedance                checks
7.4.5.2           The surge generator's wave shapes         checks

`emissions`, `immunity` and `checks` each have such a table of their own.
A rule that is called "ours" is emclab's decision, where the standard is silent or misprinted.
"""
