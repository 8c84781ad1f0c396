"""A generated example: an EUT in a small exchange, on a rural line."""

from emclab.kinds.schema import Json

_CABLE_CONDUCTORS = {"cross_section_mm2": 0.2, "conductor_ohm_per_km": 90}

EXAMPLE: Json = {
    "point": "L",
    "level": "II",
    "flashes_per_km2": 4,
    "line": {"shield_bonded": True, "shared_poles": False, "earth_ohm": 40},
    "building": {"length_m": 15, "height_m": 8, "services": 3, "mesh_m": 2},
    "loop": {
        "height_m": 2.5,
        "length_m": 10,
        "radius_mm": 0.5,
        "distance_m": 4,
        "roof_distance_m": 4,
        "shield_factor": 0.2,
    },
    "stated": {"kv_10_700": 1, "kv_0_25_2": 2.5},
    "protector": {"place": "entrance", "ka_10_350": 1, "ka_8_20": 10, "limiting": {"kv_10_700": 0.7}},
    "sections": [
        {"laying": "paper", "length_km": 0.8, "conductors": 400, "shield_ohm_per_km": 1, **_CABLE_CONDUCTORS},
        {
            "laying": "plastic",
            "length_km": 1.2,
            "conductors": 200,
            "shield_ohm_per_km": 1.5,
            **_CABLE_CONDUCTORS,
        },
        {
            "laying": "aerial",
            "length_km": 1,
            "conductors": 40,
            "height_m": 6,
            "shield_ohm_per_km": 2.4,
            **_CABLE_CONDUCTORS,
        },
        {"laying": "aerial", "length_km": 0.05, "conductors": 2, "height_m": 5, "cross_section_mm2": 0.5},
    ],
}
