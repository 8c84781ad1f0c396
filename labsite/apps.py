from importlib import import_module

from django.apps import AppConfig


class LabsiteConfig(AppConfig):
    name = "emclab.labsite"

    def ready(self) -> None:
        import_module("emclab.labsite.celery")
