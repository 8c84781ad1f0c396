from django.apps import AppConfig


class MeasurementsConfig(AppConfig):
    name = "emclab.measurements"

    def ready(self) -> None:
        from emclab.equipment.registering import changed
        from emclab.measurements.following import follow_register

        changed.connect(follow_register)
