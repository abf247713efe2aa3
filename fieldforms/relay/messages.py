"""Finds messages in pasted text, and checks them. static/tablet/relay/messages.js writes them."""

import datetime
import re
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fieldforms.kinds import shown

# A prime number of characters, so that a group's check catches any one slip or swap.
ALPHABET = "0123456789ACDEFGHJKMNPQRTVWXY"
LOOK_ALIKES = str.maketrans("OILSBZU", "011582V")
GROUP_LENGTH, GROUP_BITS = 6, 24
MOST_GROUPS = 21
MOST_WORDS = MOST_GROUPS * GROUP_LENGTH
STATION_LENGTH = 9
FORMAT, SENDER_BITS, EDITION_BITS = 0, 13, 9
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_DATE = re.compile(rf"(\w\w?)({'|'.join(MONTHS)})(\w\w)")
_PART = re.compile(r"(\d\d?)0F(\d\d?)")


@dataclass(frozen=True)
class Message:
    date: datetime.date
    sender: int
    edition: int
    part: int
    parts: int
    # What the groups between the first and the last hold.
    numbers: list[int]


@dataclass(frozen=True)
class Unread:
    """A message that cannot be used."""

    heading: str
    cause: str


@dataclass(frozen=True)
class _Heading:
    station: str
    date: datetime.date
    part: int
    parts: int
    groups: int
    words: list[str]


def station_word(code: str) -> str:
    return re.sub("[^A-Z0-9]", "", code.upper())[:STATION_LENGTH]


def read_messages(text: str, station: str, year: int) -> Iterator[Message | Unread]:
    """Each message in the text, as one for this station's code and this season's year."""
    words = re.findall("[A-Z0-9]+", _plain(text))
    covered = 0
    for at in range(len(words)):
        if heading := _heading(words[at : at + 4], year):
            start = at + len(heading.words)
            covered = start + GROUP_LENGTH
            try:
                yield _message(heading, words[start : start + MOST_WORDS], station, year)
            except ValueError as error:
                yield Unread(" ".join(heading.words), str(error))
        elif at >= covered and _follows_first_group(words[at : at + 3]):
            yield Unread(
                " ".join(words[max(0, at - 4) : at]),
                "The heading is missing or mistyped. It has the station, the date and the "
                f"number of groups, as in {station_word(station)} 14JUL25 12.",
            )


def _plain(text: str) -> str:
    """In capitals, without the invisible characters that mail and phones put into long words."""
    visible = (each for each in text if unicodedata.category(each) != "Cf")
    return unicodedata.normalize("NFKC", "".join(visible)).upper()


def _heading(words: Sequence[str], year: int) -> _Heading | None:
    dated = _DATE.fullmatch(words[1]) if len(words) == 4 else None
    if not dated:
        return None
    numbered = _PART.fullmatch(words[2].translate(LOOK_ALIKES))
    part, parts = (int(numbered[1]), int(numbered[2])) if numbered else (1, 1)
    length = 4 if numbered else 3
    try:
        day, in_century, groups = (
            int(each.translate(LOOK_ALIKES)) for each in (dated[1], dated[3], words[length - 1])
        )
        nearest_year = year + (in_century - year + 50) % 100 - 50
        date = datetime.date(nearest_year, MONTHS.index(dated[2]) + 1, day)
    except ValueError:
        return None
    if not (3 <= groups <= MOST_GROUPS and 1 <= part <= parts):
        return None
    return _Heading(words[0], date, part, parts, groups, list(words[:length]))


def _number(group: str, place: int) -> int | None:
    """What the group holds, or None if it fails its check at this place in a message."""
    digits = [ALPHABET.find(each) for each in group.translate(LOOK_ALIKES)]
    if len(digits) != GROUP_LENGTH:
        return None
    *body, check = digits
    weighted = sum(weight * digit for weight, digit in enumerate(body, 1))
    number = sum(digit * len(ALPHABET) ** power for power, digit in enumerate(reversed(body)))
    sound = (place + weighted) % len(ALPHABET) == check and number < 2**GROUP_BITS
    return number if sound else None


def _sound_numbers(groups: Sequence[str]) -> list[int]:
    """Those of the groups up to the first that fails."""
    numbers: list[int] = []
    for place, group in enumerate(groups, 1):
        number = _number(group, place)
        if number is None:
            break
        numbers.append(number)
    return numbers


def _follows_first_group(words: Sequence[str]) -> bool:
    """The first group itself may have run into a damaged heading."""
    return sum(_number(word, place) is not None for place, word in enumerate(words, 2)) == 3


def _message(heading: _Heading, words: Sequence[str], station: str, year: int) -> Message:
    ours = station_word(station)
    if heading.station.translate(LOOK_ALIKES) != ours.translate(LOOK_ALIKES):
        raise ValueError(f"It is for the station {shown(heading.station)}, and this is {ours}.")
    # Spaces carry no meaning, so groups may have been split or run together.
    joined = "".join(words)
    starts = range(0, heading.groups * GROUP_LENGTH, GROUP_LENGTH)
    numbers = _sound_numbers([joined[start : start + GROUP_LENGTH] for start in starts])
    if len(numbers) < heading.groups:
        raise ValueError(_fault(words, heading.groups, len(numbers)))
    *checked, check = numbers
    if check != _check(station, year, heading, checked):
        for other in (year - 1, year + 1, heading.date.year):
            if check == _check(station, other, heading, checked):
                raise ValueError(f"It is for the {other} season. Paste it on that season's page.")
        raise ValueError(
            "The check of the whole message fails, though each group passes its own. "
            "Compare the heading first, and then the groups."
        )
    first, *numbers = checked
    if first >> (SENDER_BITS + EDITION_BITS) != FORMAT:
        raise ValueError("It comes from a newer Upriver.")
    sender, edition = divmod(first, 2**EDITION_BITS)
    return Message(heading.date, sender, edition, heading.part, heading.parts, numbers)


def _check(station: str, year: int, heading: _Heading, numbers: Sequence[int]) -> int:
    said = [station, year, heading.date, heading.part, heading.parts, *numbers]
    return int(zlib.crc32(" ".join(map(str, said)).encode()) % 2**GROUP_BITS)


def _fault(words: Sequence[str], groups: int, sound_without_spaces: int) -> str:
    """Names the first group that fails, and any later ones where the spaces show them."""
    sound = len(_sound_numbers(words[:groups]))
    rest, place = words[sound:], sound + 1
    # A short group can pass by luck with the next one's first character, but two seldom do.
    if sound_without_spaces > place or (rest and len(rest[0]) >= 2 * GROUP_LENGTH - 1):
        return f"Group {sound_without_spaces + 1} of {groups} is wrong."
    if not rest:
        return f"It stops after group {sound} of {groups}."
    later = list(enumerate(rest[1 : groups - sound], place + 1))
    wrong = [number for number, group in later if _number(group, number) is None]
    if len(wrong) == len(later) and _number(rest[0], place + 1) is not None:
        return f"Group {place} of {groups} is missing."
    if later and len(wrong) == len(later):
        return f"From group {place} of {groups} on, {shown(rest[0])}, it is wrong or cut off."
    also = f" Check group {', '.join(map(str, wrong))} too." if wrong else ""
    return f"Group {place} of {groups}, {shown(rest[0])}, is wrong.{also}"
