"""Keeps each released import path working, as the very module that now has another name."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType

# From the released name to today's. A package takes its modules along, and those may have a row of their own.
MOVED_MODULES = {
    "emclab.labsite": "labsite",
    "emclab.measurements": "measurements",
    "emclab.reports": "reports",
    "emclab.verdicts": "verdicts",
}


def present_name(name: str) -> str:
    """The name that a module has today, which is `name` itself if it never moved."""
    package, _, module = name.rpartition(".")
    if package:
        name = f"{present_name(package)}.{module}"
    return MOVED_MODULES.get(name, name)


class _AliasLoader(InspectLoader):
    def __init__(self, present: ModuleSpec) -> None:
        self.present = present

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in sys.modules once the module has run.
        sys.modules[module.__name__] = import_module(self.present.name)

    def get_code(self, fullname: str) -> CodeType | None:
        """For `python -m`, which runs a module's code without importing it."""
        return self._present_loader().get_code(self.present.name)

    def get_source(self, fullname: str) -> str | None:
        return self._present_loader().get_source(self.present.name)

    def _present_loader(self) -> InspectLoader:
        assert isinstance(self.present.loader, InspectLoader)
        return self.present.loader


class MovedModuleFinder(MetaPathFinder):
    """Goes first on `sys.meta_path`: Python's own finder would load a second copy under the old name."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        name = present_name(fullname)
        if name == fullname:
            return None
        present = find_spec(name)
        if present is None:
            return None
        alias = ModuleSpec(fullname, _AliasLoader(present), origin=present.origin)
        alias.submodule_search_locations = present.submodule_search_locations
        alias.has_location = present.has_location
        return alias
