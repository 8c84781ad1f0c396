"""EMC testing of telecom power equipment, from a receiver's file to a signed report."""

__version__ = "0.1.0"
