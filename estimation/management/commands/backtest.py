import datetime
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.management.base import CommandError, CommandParser

from estimation.engine import recomputing
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.installed import why_no_fits
from estimation.methods.forecast.backtest import replay, usual_days
from estimation.methods.forecast.past import complete
from estimation.methods.forecast.teaching import sound_runs
from estimation.methods.run_timing.forms import FORMS
from estimation.methods.run_timing.runs import LEAST_PAST_YEARS, Runs, day_number, usable
from estimation.topics.forecast.past_runs import record_by_day, record_of
from estimation.topics.history.past import summaries
from estimation.topics.history.runs import runs_before
from estimation.topics.history.summaries import KeptMarks
from estimation.topics.run_timing import backtest
from estimation.topics.run_timing.backtest import GAP_BACKTEST, OWN
from estimation.web.wording import short_date
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.management.base import UpriverCommand
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.stations import find_season, find_station
from fieldforms.species import species_code, species_name

SHARES = {"bias": "+.0%", "error": ".0%", "coverage": ".0%", "width": ".0%"}
GAP_COLUMNS = {"gap_model": "", "gap_days": "", "trials": "", **SHARES, "interval_score": ",.0f"}
FORECAST_COLUMNS = {"date": "", "trials": "", **SHARES, "simple_error": ".0%"}


class Command(UpriverCommand):
    help = "Test the gap models and the forecast on the years before a season."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--station", required=True, help="the station's code")
        parser.add_argument("--year", type=int, help="default: the station's latest season")
        parser.add_argument("--species", help="default: each of the season's")
        parser.add_argument("--only", choices=("gaps", "forecast"))
        parser.add_argument(
            "--gap-model", action="append", choices=[*FORMS, OWN], help="repeatable; default: all"
        )
        parser.add_argument(
            "--date",
            action="append",
            metavar="MM-DD",
            help="a day to forecast on; repeatable; default: every fifth day of the run",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        season, missing = _season(options), why_no_fits()
        if missing and (options["only"] == "gaps" or options["gap_model"]):
            raise Refused(missing)
        dates = [_date(text) for text in options["date"] or ()]
        results = recomputing.recompute(season.pk, retry_failures=True)
        history = runs_before(season.station, season.year)
        runs = {code: usable(history.get(code, {})) for code in _species(season, options)}
        runs = {code: found for code, found in runs.items() if len(found) > LEAST_PAST_YEARS}
        if not runs:
            raise Refused(
                f"A backtest needs the daily counts of {LEAST_PAST_YEARS + 1} years before "
                f"{season.year}. Import them with `upriver import history`."
            )
        if options["only"] != "forecast" and missing:
            self.say(f"The gap models are not tested. {missing}")
        elif options["only"] != "forecast":
            self._gaps(results, list(runs), options["gap_model"] or [])
        if options["only"] == "gaps":
            return
        kept = summaries(season.station, "kept_marks", refresh=True)
        for code, found in runs.items():
            marked = [year for year in kept if code in kept[year].read(KeptMarks).species]
            sound = sound_runs(found, marked)
            title = f"{species_name(code)}: the forecast, with 80% intervals"
            self._table(title, FORECAST_COLUMNS, _forecast_rows(sound, dates, season.year))

    def _gaps(self, results: Results, species: list[str], forms: list[str]) -> None:
        if results.season.results_frozen:
            raise Refused(f"The results of {results.season} are frozen. Name an open season.")
        told = [-1]

        def progress(done: float) -> None:
            if int(done * 20) > told[0]:
                told[0] = int(done * 20)
                self.say(f"Hiding days and refitting: {told[0] * 5}%")

        chosen = partial(backtest.compute, species=species, forms=forms, progress=progress)
        if not recomputing.run(results, replace(backtest.ANALYSIS, compute=chosen)):
            raise CommandError(f"The backtest failed: {results.failures[backtest.NAME]}")
        for code in species:
            rows = results.rows(GAP_BACKTEST, species=code, years="all")
            rows = [row | {"gap_days": row["gap_days"] or "all"} for row in rows]
            self._table(f"{species_name(code)}: gaps, with 95% intervals", GAP_COLUMNS, rows)

    def _table(self, title: str, columns: dict[str, str], rows: list[Row]) -> None:
        lines = [list(columns)] + [
            ["-" if row[name] is None else format(row[name], how) for name, how in columns.items()]
            for row in rows
        ]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join(map(str.rjust, line, widths)) for line in lines]
        body = text if rows else ["Too few years were observed well enough to test it."]
        self.stdout.write("\n".join([title, *body, "", ""]))


def _season(options: dict[str, Any]) -> Season:
    station = find_station(options["station"])
    if options["year"] is not None:
        return find_season(station, options["year"])
    if latest := station.seasons.order_by("-year").first():
        return latest
    raise Refused(f"{station.name} has no season yet, and a backtest is stored with one.")


def _species(season: Season, options: dict[str, Any]) -> tuple[str, ...]:
    listed = SeasonSettings.of(season).species
    if not options["species"]:
        return listed
    if (code := species_code(options["species"])) not in listed:
        raise Refused(f"The season has no species {shown(options['species'])}.")
    return (code,)


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(f"2001-{text}")
    except ValueError:
        raise Refused(f"{shown(text)} is not a month and day like 07-15.") from None


def _forecast_rows(runs: Runs, dates: list[datetime.date], year: int) -> list[Row]:
    past = complete(runs)
    if not past.years:
        return []
    # A run may cross New Year, so a month and day is taken in the year that is nearest to it.
    middle = past.days[len(past.days) // 2]
    on = {
        min((day_number(date, y) for y in (2000, 2001, 2002)), key=lambda day: abs(day - middle))
        for date in dates
    }
    if not (replays := replay(runs, sorted(on) or usual_days(past, year))):
        return []
    by_day = [row | {"date": short_date(row["date"])} for row in record_by_day(replays, year)]
    return [*by_day, {"date": "all", **record_of(replays)}]
