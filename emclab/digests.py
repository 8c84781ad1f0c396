"""Hashes of JSON values that come out the same from SQLite and from PostgreSQL."""

import hashlib
import json
from decimal import Decimal


def _number(text: str) -> int | float:
    """PostgreSQL's jsonb gives 1e16 back as an integer, and -0.0 as 0.0."""
    return int(Decimal(text)) if float(text).is_integer() else float(text)


def digest(value: object) -> str:
    normal = json.loads(json.dumps(value, default=str), parse_float=_number)
    return hashlib.sha256(json.dumps(normal, sort_keys=True).encode()).hexdigest()
