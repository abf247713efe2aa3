from django.apps import AppConfig

from fieldforms.discovery import import_modules


class FieldFormsConfig(AppConfig):
    name = "fieldforms"

    def ready(self) -> None:
        for package in ("models", "protocol", "checks"):
            import_modules(f"fieldforms.{package}")
