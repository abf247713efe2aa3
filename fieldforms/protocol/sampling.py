"""How fish are caught, measured and sampled. Defaults follow the 2014 Unuk River plan."""

from dataclasses import dataclass

from fieldforms.fish_kinds import LENGTH, LENGTH_TYPE
from fieldforms.kinds import Choice, Real, Whole
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class SamplingSettings(Group):
    title = "Fish sampling"
    order = 30

    length_type: str = setting(
        "Length measured",
        LENGTH_TYPE,
        "mef",
        help="Taken for a fish whose length type is blank. Other types are never mixed with it.",
    )
    medium_length: int = setting("Medium fish, from", LENGTH, 400, unit="mm")
    large_length: int = setting("Large fish, from", LENGTH, 660, unit="mm")
    fish_per_card: int = setting("Fish on a scale card", Whole(1, 100), 10)
    secondary_marks: str = setting(
        "Secondary marks given",
        Choice(
            {
                "clip_and_punch": "Axillary clip and upper operculum punch",
                "fin_clip": "Fin clip",
                "none": "None",
            }
        ),
        "clip_and_punch",
        help="Given with the tag, so that a fish that loses it is still known as marked.",
    )
    take_heads: str = setting(
        "Heads of adipose-clipped fish",
        Choice(
            {
                "small_or_spent": "Take if small, spawned out or dead",
                "all": "Take all",
                "none": "Take none",
            }
        ),
        "small_or_spent",
    )
    head_length: int = setting("Small enough to take the head, up to", LENGTH, 700, unit="mm")
    minutes_per_fish: float = setting(
        "Process time for each netted fish", Real(0, 30), 1.0, unit="minutes"
    )
    boat_survey_miles: int = setting(
        "Length of the boat survey",
        Whole(1, 500),
        18,
        unit="miles",
        help="Counted a mile at a time, as sections 1 and up.",
    )
    fish_measures: str = setting(
        "Taken from every fish",
        Choice(
            {
                "sex_and_length": "Sex and length",
                "length": "Length",
                "sex": "Sex",
                "none": "Neither",
            }
        ),
        "sex_and_length",
        help="A tablet warns before it saves a fish without them, and the fish is flagged.",
    )

    @property
    def measures_asked(self) -> list[str]:
        return [name for name in ("sex", "length") if name in self.fish_measures.split("_")]

    def contradictions(self) -> dict[str, str]:
        if self.medium_length > self.large_length:
            return {"large_length": "Large fish cannot be shorter than medium ones."}
        return {}
