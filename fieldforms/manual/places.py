"""Which part of the manual explains each page of the app, and each screen of the tablet.

A part is a page's name, with a heading's anchor after `#`. A test keeps both sides whole.
"""

_ROUTES_BY_PART = {
    "managers#all-your-rivers": "overview",
    "managers#will-the-goal-be-met": "dashboard",
    "managers#look-into-one-day": "day",
    "biologists#past-years": "station-history",
    "managers#your-account": "login profile password-change token-revoke",
    "biologists#set-up": (
        "stations station-new station-kinds station-setup station-edit site-new site-edit"
    ),
    "biologists#start-a-season": "season-new settings",
    "biologists#add-people": "accounts account-new account-change member-set",
    "biologists#enrol-the-tablets": "tablet-code tablet-revoke blank",
    "biologists#flags": "review flags-act",
    "biologists#conflicts": "conflicts conflict-settle",
    "biologists#sign-off": "signoff signoff-day",
    "biologists#records": "records record-list record-new record record-void record-restore",
    "biologists#photos-and-positions": "photos photo-add photo-remove",
    "biologists#move-records": "record-move late-entries",
    "biologists#choose-the-seasons-total": "season-total",
    "biologists#fit-the-models": "models model-years fit",
    "biologists#bring-in-your-files": "tablet-file",
    "relay#at-the-office": "relay",
    "relay#a-total-by-voice": "relay-voice",
    "importing": "imports import-upload import-preview import-confirm",
    "importing#the-report": "import-report",
    "exporting#finalizing": "finalize releases release-retry",
    "exporting#exports": "downloads download",
    "exporting#importing-one": "package-import package-import-here package-upload",
    "reports#daily-update": "daily-update",
    "reports#public-page-and-feed": "public-switch public-page",
    "reports#lists-for-the-labs": "labs",
    "methods/area-under-curve": "area-under-curve",
    "methods/composition": "composition",
    "methods/composition#egg-production": "eggs",
    "methods/cwt": "cwt",
    "methods/forecast": "forecast",
    "methods/forecast#track-record": "backtests start-backtest",
    "methods/mark-recapture": "mark-recapture",
    "methods/planning": "planning",
    "methods/set-net": "set-net",
    "methods/sonar": "sonar sonar-withdraw",
    "methods/surveys": "surveys",
    "mail#choosing-your-mail": "mail mail-address mail-confirm mail-send mail-stop",
    "mail#the-digest": "mail-digest",
    "mail#invitations-and-forgotten-passwords": "password-forgotten password-choose",
    "running#on-one-computer": "welcome",
    "deployment#on-a-server": "setup-code",
    "deployment#backup": "backup",
}
_SCREENS_BY_PART = {
    "crews": "home",
    "crews#before-you-leave-the-signal": "enrol season device",
    "crews#counting-from-the-tower": "tower",
    "crews#transcribing-and-correcting": "tower-grid record",
    "crews#counting-at-a-weir": "weir",
    "crews#sending-a-day-by-text-or-radio": "relay",
    "crews#the-sync-status": "queue",
    "crews-sampling#sample-a-fish": "marking recovery sample fish",
    "crews-sampling#correct-a-fish": "find-fish",
    "crews-sampling#count-from-sonar": "sonar sonar-grid",
    "crews-sampling#record-a-net-set": "net",
    "crews-sampling#record-coded-wire-tags": "cwt cwt-heads cwt-releases cwt-summaries",
    "crews-sampling#survey-a-stream": "survey survey-tally boat",
    "crews-sampling#age-scales": "scales",
    "crews-sampling#see-how-the-sampling-stands": "objectives",
}


def _by_name(names_by_part: dict[str, str]) -> dict[str, str]:
    return {name: part for part, names in names_by_part.items() for name in names.split()}


PAGES = _by_name(_ROUTES_BY_PART)
SCREENS = _by_name(_SCREENS_BY_PART)

# The pages that the tablet carries.
CREW_PAGES = ("crews", "crews-sampling")
# The sections of `crews` that go on the tower's wall. They must fit on one sheet.
WALL_SHEET = (
    "counting-from-the-tower",
    "if-you-did-not-watch-the-whole-period",
    "the-sync-status",
    "when-things-go-wrong",
)
