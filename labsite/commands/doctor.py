from argparse import Namespace

from labsite.startup import on_lab


@on_lab
def run(options: Namespace) -> int:
    from labsite.health import examine, is_sound

    found = examine(options.parts)
    for name, condition in found.items():
        print(f"{name:16} {condition.state:8} {condition.detail}")
    return 0 if is_sound(found) else 1
