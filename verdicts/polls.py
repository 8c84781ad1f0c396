"""Lets a page ask again and again whether what it shows has changed."""

from emclab.digests import digest


def stamp_of(*state: object) -> str:
    """Return a short hash of all that a page shows. The browser sends it back as `seen` when it polls."""
    return digest(state)[:16]
