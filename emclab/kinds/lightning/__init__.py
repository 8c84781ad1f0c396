"""Lightning surges on telecom and signal networks (YD/T 2059)."""
