"""`python -m labsite.launch MODULE ...` runs a module with emclab's own packages already loaded."""

import runpy
import sys

if __name__ == "__main__":
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
