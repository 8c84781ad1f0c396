"""The pages on which EUTs, sessions, tests and their data are entered."""
