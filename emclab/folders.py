"""Where the files that are not code lie, in a checkout and in an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _top_level_folder(name: str) -> Path:
    """A wheel carries it inside this package, so that no bare folder lands in site-packages."""
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parent / name


TEMPLATES_DIR = _top_level_folder("templates")
STATIC_DIR = _top_level_folder("static")
LOCALE_DIR = _PACKAGE / "locale"
