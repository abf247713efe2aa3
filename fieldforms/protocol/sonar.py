"""How sonar targets are told apart. Defaults follow Matter and Tyers (2019)."""

from dataclasses import dataclass

from fieldforms.fish_kinds import LENGTH
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class SonarSettings(Group):
    title = "Sonar"
    order = 20

    sonar_min_length: int = setting(
        "Shortest salmon", LENGTH, 450, unit="mm", help="Shorter targets are left out."
    )
    sonar_threshold: int = setting(
        "Inseason threshold",
        LENGTH,
        650,
        unit="mm",
        help="A target of this length or more is taken for the season's first species.",
    )

    def contradictions(self) -> dict[str, str]:
        if self.sonar_min_length > self.sonar_threshold:
            return {"sonar_threshold": "The threshold is below the shortest salmon."}
        return {}
