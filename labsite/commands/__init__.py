"""One module for each subcommand of `emclab`."""
