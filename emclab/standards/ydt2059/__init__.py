"""Computes the surges that lightning is expected to cause on telecom and signal lines (YD/T 2059-2009).

Units are m, kA, kV, µs, µH and Ω unless a name says otherwise, so that µH·kA/µs is kV. A number in
brackets, such as (A.2), is an equation of the standard. The sources of damage are a strike to the building
(S1), near it (S2), to the line (S3) and near it (S4). The surge protection level (SPL) is the share of the
surges above a reference voltage that also exceed the expected one.

| Clause        | Subject                                    | Module        |
|---------------|--------------------------------------------|---------------|
| 3.1.2, 3.1.3  | Wave shapes                                | waves         |
| 4             | The line and its transition points         | site          |
| 5.1, 5.2      | The need for primary protection            | protection    |
| Table 1       | Lightning currents                         | strokes       |
| 6             | Every source at every transition point     | exposure      |
| 6.1, 6.3      | Conducted current of S1 and S3             | conducted     |
| 6.2, A.3      | What one stroke induces in a loop          | loops         |
| 6.2, Annex A  | How often S2 induces a surge               | near_building |
| 6.4, Annex B  | How often S4 induces a surge               | near_line     |
| Annex C       | A return stroke of finite speed            | finite_speed  |
| Tables 2 to 5 | The values as printed                      | published     |

`ranges` refuses inputs for which a formula does not hold, and `roots` solves equations.
"""
