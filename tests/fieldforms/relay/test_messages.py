"""The tablet's encoder against the server's decoder, and what a damaged message is told."""

import random
import re

import pytest

from fieldforms.definitions import FORMS
from fieldforms.errors import Refused
from fieldforms.kinds import AtSite, BySpecies, Choice, Clock, Real, Species, YesNo
from fieldforms.models import SiteKind
from fieldforms.models.counts import TowerCount
from fieldforms.relay import layout
from fieldforms.relay.messages import ALPHABET, Message, Unread, read_messages
from fieldforms.relay.unpacking import unpack
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from tests.support.camp import DAY, counting

pytestmark = pytest.mark.one_stack
SITES = ["tower", "left-bank", "cripple_creek"]
SPECIES = ["chinook", "chum", "dolly_varden", "sheefish"]


def read(text):
    return list(read_messages(text, "alder", 2025))


def any_value(kind, rng):
    if isinstance(kind, BySpecies):
        return {code: any_value(kind.count, rng) for code in SPECIES if rng.random() < 0.4}
    if isinstance(kind, AtSite | Species | Choice):
        return rng.choice({AtSite: SITES, Species: SPECIES}.get(type(kind)) or list(kind.labels))
    if isinstance(kind, YesNo):
        return rng.random() < 0.3
    if isinstance(kind, Clock):
        return kind.clean(f"{rng.randrange(24)}:{rng.randrange(60):02}:{rng.choice(['00', '59'])}")
    if isinstance(kind, Real):
        return rng.choice([kind.low, kind.high, 1e-7, 12.5, rng.uniform(kind.low, kind.high)])
    return rng.choice([kind.low, kind.high, rng.randint(max(kind.low, -9), min(kind.high, 40))])


def test_any_entries_are_read_as_they_were_written(camp):
    rng, written = random.Random(16), {}
    for number in range(120):
        section = rng.choice(layout.SECTIONS[:-1])
        fields = [FORMS[section.form].fields[name] for name in section.columns]
        values = {
            f.name: any_value(f.kind, rng) if f.required or rng.random() < 0.7 else f.default
            for f in fields
        }
        date = f"2025-07-{1 + int(number**0.5):02}"
        camp.save(section.form, date=date, **values)
        written.setdefault(date, []).append((section.form, values))

    for day in camp.days():
        texts = [message["text"] for message in day["messages"]]
        assert all(re.fullmatch("[A-Z0-9 ]{1,160}", text) for text in texts)
        numbers = [number for message in read(" ".join(texts)) for number in message.numbers]
        wanted = written.pop(day["date"])
        for section, row in unpack(numbers, SITES):
            fields = FORMS[section.form].fields
            values = {name: cleaned(fields[name].kind, row[name]) for name in section.columns}
            wanted.remove((section.form, values))
        assert wanted == []
    assert written == {}


def cleaned(kind, raw):
    if isinstance(kind, BySpecies):
        return {code: count for code, count in kind.clean(raw).items() if count is not None}
    return None if raw is None else kind.clean(raw)


@pytest.fixture
def message(camp):
    for hour in range(24):
        camp.count(hour, hour % 7)
    (text,) = camp.messages()
    return text


def test_no_slip_of_one_character_is_read_as_another_day(message):
    (sound,) = read(message)
    assert message.startswith("ALDER 14JUL25 ")
    heading = len(" ".join(message.split()[:3]))
    for at, character in enumerate(message):
        slips = [
            message[:at] + other + message[at + 1 :] for other in ALPHABET if other != character
        ]
        slips += [message[:at] + message[at + 1 :], message[:at] + "7" + message[at:]]
        slips.append(message[:at] + message[at : at + 2][::-1] + message[at + 2 :])
        for number, slip in enumerate(slips):
            (found,) = read(slip)
            assert found == sound or isinstance(found, Unread), slip
            if at > heading and character != " " and number < len(ALPHABET):
                assert f"Group {message[heading:at].count(' ')} of" in found.cause, slip


def test_a_message_is_found_however_it_was_passed_on(message):
    (sound,) = read(message)
    words = message.split()
    heading, groups = " ".join(words[:3]), " ".join(words[3:])
    for text in (
        f"From camp, 14 Jul: {message.lower()}. View the location: https://example.org/t?x=AB12CD",
        "> " + "\r\n> ".join(words),
        f"{heading}\u00a0{groups.replace(' ', '')}",
        f"{heading} " + re.sub(r"(\w{3})(\w{3})", r"\1-\2", groups),
        f"{heading} " + groups.translate(str.maketrans("0158", "OlSB")),
        message[:30] + "\u200b" + message[30:],
    ):
        assert read(text) == [sound], text


def test_a_damaged_message_says_where(message):
    words = message.split()
    total = len(words) - 3
    for damaged, cause in (
        (words[:5] + words[6:], f"Group 3 of {total} is missing."),
        (words[:7], f"It stops after group 4 of {total}."),
        ([*words[:7], "Sent", "from", "my", "messenger"], "From group 5 of"),
        ([*words[:4], words[5], words[4], *words[6:]], "Check group 3 too."),
        (["ALDER", "15JUL25", *words[2:]], "Compare the heading"),
        (["BIRCH", *words[1:]], "It is for the station “BIRCH”"),
        (words[3:], "The heading is missing"),
    ):
        (found,) = read(" ".join(damaged))
        assert cause in found.cause
    (elsewhere,) = read_messages(message, "alder", 2024)
    assert "2025 season" in elsewhere.cause
    cut, whole = read(" ".join([*words[:6], message]))
    assert (type(cut), type(whole)) == (Unread, Message)


def test_numbers_that_no_tablet_wrote_are_read_or_refused():
    rng, refused = random.Random(3), 0
    for _ in range(500):
        try:
            unpack([rng.getrandbits(rng.choice([3, 24])) for _ in range(rng.randrange(20))], SITES)
        except Refused:
            refused += 1
    assert refused > 400


def test_a_change_of_set_up_changes_no_meaning(season, camps, paste):
    change_protocol(season=season, actor=COMMAND_LINE, settings={"species": "chinook,sheefish"})
    camp = camps(season)
    camp.count(3, up={"chinook": 4, "chum": 1})
    camp.count(3, date="2025-07-15", up={"sheefish": 2})
    camp.count(3, date="2025-07-16", site="gone")
    stations.create_site(station=season.station, code="another", kind=SiteKind.TOWER)
    change_protocol(season=season, actor=COMMAND_LINE, settings={"species": "coho,chum,chinook"})

    _, species, site = paste(camp.text()).days
    assert "“sheefish” is not one of this season's species" in species.cause
    assert "a site that this station does not have" in site.cause
    (stored,) = counting(TowerCount, season)
    assert (stored["site"], stored["date"], stored["up"]) == (
        "tower",
        DAY,
        {"chinook": 4, "chum": 1},
    )
