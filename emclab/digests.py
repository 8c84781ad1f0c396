"""Hashes of JSON values that come out the same from SQLite and from PostgreSQL."""

import hashlib
import json
from decimal import Decimal


def _parse_number(text: str) -> int | float:
    """Read a whole number as an int, since PostgreSQL's jsonb gives 1e16 back as one, and -0.0 as 0.0."""
    if float(text).is_integer():
        return int(Decimal(text))
    return float(text)


def digest(value: object) -> str:
    """Return the SHA-256 of the value as JSON with sorted keys. Stored hashes rely on this exact form."""
    normal_form = json.loads(json.dumps(value, default=str), parse_float=_parse_number)
    return hashlib.sha256(json.dumps(normal_form, sort_keys=True).encode()).hexdigest()
