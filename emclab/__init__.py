"""EMC testing of telecom power equipment, from a receiver's file to a signed report."""

import sys

from emclab.moved import MovedModuleFinder

__version__ = "0.1.0"

sys.meta_path.insert(0, MovedModuleFinder())
