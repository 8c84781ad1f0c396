"""Measures harmonics and flicker in sampled mains, in blocks, so that a capture may exceed the memory.

The values are judged in `emclab.standards.ydt983`. Places in a capture are counted in samples.

| YD/T 983         | Method         | Subject                                   | Module       |
|------------------|----------------|-------------------------------------------|--------------|
| 6.1, 6.3, 6.4    | IEC 61000-4-7  | Harmonic currents and power               | harmonics    |
| 6.1.1, Figure 13 |                | The special wave shape of class D         | harmonics    |
| 6.2, 6.5, 6.6    | IEC 61000-4-15 | Pst                                       | flickermeter |
| 6.2, 6.5, 6.6    | IEC 61000-3-3  | dc, dmax and d(t)                         | changes      |
|                  | IEC 61000-3-2  | The quality of the test supply            | supply       |

They stand on `signals` (reading), `mains_tracker` (zero crossings) and `spectra` (Fourier lines).
`input_range` and `saturation` find a digitiser or a probe that has spoilt the signal.
"""
