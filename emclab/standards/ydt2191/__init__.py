"""YD/T 2191.4-2012: devices that shield against radiated HEMP. SI units, unless a name says otherwise."""
