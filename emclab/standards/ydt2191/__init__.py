"""The formulas and data sheets of devices that shield against radiated HEMP (YD/T 2191.4-2012).

Units are SI unless a name says otherwise. `sigma` is a conductivity in S/m, `mu_r` a relative permeability,
δ the skin depth, SE the shielding effectiveness and ZT the transfer impedance.

| Clause             | Subject                                  | Module      |
|--------------------|------------------------------------------|-------------|
| 4.2, 4.3, 4.4      | The devices and their data sheets' items | data_sheets |
| 4.3                | The band that measured curves cover      | curves      |
| 4.4.2.2 to 4.4.2.4 | Windows, honeycombs and waveguides       | openings    |
| 4.4.3, A.2         | Tubes, braids, tapes and connectors      | transfer    |
| A.1                | A flat sheet                             | sheet       |
| A.1                | The skin effect, and shared constants    | physics     |
"""
