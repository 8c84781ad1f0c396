"""`emclab backup`: writes the whole lab to one file, while it runs."""

from argparse import Namespace

from labsite.startup import on_lab


@on_lab
def run(options: Namespace) -> int:
    from labsite.records.archive import back_up

    back_up(options.file)
    print(f"Wrote {options.file}. It holds the lab's keys: keep it as safe as they are.")
    return 0
