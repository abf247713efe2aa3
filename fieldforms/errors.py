from collections.abc import Mapping

WHOLE_RECORD = "non_field_errors"


class Refused(Exception):
    """Input that cannot be stored, with the cause for each field at fault."""

    def __init__(self, causes: Mapping[str, str] | str) -> None:
        self.causes = {WHOLE_RECORD: causes} if isinstance(causes, str) else dict(causes)
        super().__init__(describe_causes(self.causes))


def describe_causes(causes: Mapping[str, str]) -> str:
    return " ".join(
        cause if field == WHOLE_RECORD else f"{field}: {cause}" for field, cause in causes.items()
    )
