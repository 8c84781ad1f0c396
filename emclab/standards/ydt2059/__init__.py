"""YD/T 2059-2009: the surges that lightning is expected to cause on telecom and signal lines.

Units are m, kA, kV, µs, µH and Ω unless a name says otherwise, so that µH·kA/µs is kV.
"""
