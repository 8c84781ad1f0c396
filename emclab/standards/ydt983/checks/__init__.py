"""The lab's checks of its own sites and instruments (YD/T 983).

Clause                      Subject                               Module
5.5.2.3, A1.1, A1.2         Site attenuation                      site_attenuation
Table A1                    The attenuation of an ideal site      ideal_site
7.4.2.3                     Field uniformity                      field_uniformity
7.4.4.1, Table 11           Coupling network impedance            cdn_impedance
7.4.5.2, Figures 38 and 39  The surge generator's wave shapes     surge_generator

Each check's way in is its `assess`. `sweeps` holds what the checks over frequency share.
"""
