"""What was measured: EUTs with their ports and samples, and sessions with their tests, rows and uploads.

Each change is one function, which pages, the grid, imports, the API and commands all call. Start at
`data_entry` for tests and rows, `eut_changes` for EUTs, and `documents` for what a rule is given to judge.
"""
