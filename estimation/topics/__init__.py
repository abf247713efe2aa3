"""A folder for each thing that a biologist would name. Its `PARTS` says what it holds."""

TOPICS: tuple[str, ...] = (
    "tower",
    "sonar",
    "weir",
    "passage",
    "history",
    "run_timing",
    "forecast",
    "fit_log",
    "fish",
    "mark_recapture",
    "composition",
    "set_net",
    "cwt",
    "surveys",
    "area_under_curve",
    "abundance",
    "planning",
    "relay",
    "glance",
)
