"""What was measured: equipment under test, samples, ports, sessions, tests, readings, uploads."""
