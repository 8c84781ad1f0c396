"""`emclab doctor`: prints the condition of each part of the installation."""

from argparse import Namespace

from labsite.startup import on_lab


@on_lab
def run(options: Namespace) -> int:
    from labsite.health import examine, is_sound

    conditions = examine(options.parts)
    for name, condition in conditions.items():
        print(f"{name:16} {condition.state:8} {condition.detail}")
    return 0 if is_sound(conditions) else 1
