from importlib import import_module

from django.apps import AppConfig

from fieldforms.discovery import import_modules


class FieldFormsConfig(AppConfig):
    name = "fieldforms"

    def ready(self) -> None:
        for package in ("models", "protocol", "checks"):
            import_modules(f"fieldforms.{package}")
        # For its kinds of letter and the task that sends them, which a worker must know.
        import_module("fieldforms.mail.accounts")
