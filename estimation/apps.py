from django.apps import AppConfig


class EstimationConfig(AppConfig):
    name = "estimation"

    def ready(self) -> None:
        from estimation.dispatch import on_season_changed
        from fieldforms.signals import season_changed

        season_changed.connect(on_season_changed)
