from emclab.measurements.models.eut import PORT_TYPES, Eut, Port, Sample
from emclab.measurements.models.session import MODES, Entry, Session, State, Test, Upload

__all__ = ["MODES", "PORT_TYPES", "Entry", "Eut", "Port", "Sample", "Session", "State", "Test", "Upload"]
