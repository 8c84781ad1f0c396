from django.apps import AppConfig


class MeasurementsConfig(AppConfig):
    # Stated, so that settings which install it by its released path get the same app.
    name = "measurements"
