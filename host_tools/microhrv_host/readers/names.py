"""What the name of a column or channel says, and the choice among several."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from microhrv_host.errors import UserError
from microhrv_host.readers.cells import tidy
from microhrv_host.readers.request import Request, quoted

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}

_UNITS = {
    "ms": "ms|msecs?|millis|milliseconds?",
    "us": "us|usecs?|micros|microseconds?",
    "ns": "ns|nanos|nanoseconds?",
    "s": "s|secs?|seconds?",
    "min": "minutes",
    "bpm": "bpm",
    "samples": "samples?|sample (no|numbers?|index)|signal sample no",
    "other": "[mu]?v|volts?|counts?|adc|raw|au",
}
# Whole names only, so that a title such as "Heart rate variability" says nothing.
_ROLES = {
    "rr": r"(r ?r|rri|ibi|nni?|ppi|p ?p|inter ?beat|beat to beat)"
    r" ?(interval\w*|data|values?|series)?( ?\d)?|intervals?",
    "beat": r"(r ?|qrs )?(peaks?|beats?)( (times?|positions?|locations?|index|indices))?|r times?|qrs",
    "ppg": r"(raw )?(ppg|pleth\w*|bvp|pulse ?(wave|sensor)?|ir|infrared|red|green)"
    r"( ?(\d+|raw|signal|value|ir|red|green))?",
    "ecg": r"(raw )?(ecg|ekg)( ?\d+| \w+| lead \w+)?|(lead ?|ml)(i{1,3}|\d)|ii|iii|av[rlf]|v[1-6]|mcl\d?",
    "lead": r"i|v",  # as likely an index or volts, unless other leads stand beside it
    "hr": r"(avg )?(hr|heart ?rate|pulse ?rate|bpm)",
    "time": r"(\w+ ){0,3}(time ?stamps?|time)|t|ts|timer|date|datetime|elapsed|zeit|temps|tiempo",
    "index": r"index|idx|n|no|nr|id|row|unnamed 0|beat (no|nr|number)",
    "ok": r"ok",
    "blocker": r"blocker",
    "other": r"resp\w*|abp|art|cvp|bp|spo2|temp\w*|ambient|acc\w*( [xyz])?|ee[gm].*|e[om]g.*|eda|gsr",
}
_USUAL_LEAD = re.compile(r"(ecg |ekg )?(lead ?|ml)?ii")
_SIGNALS = {"rr": "rr", "beat": "rr", "ppg": "ppg", "ecg": "ecg"}


class Name(NamedTuple):
    text: str
    words: str = ""  # in lower case, without its unit
    role: str | None = None
    unit: str | None = None

    @property
    def only_unit(self) -> bool:
        return self.unit is not None and not self.words

    @property
    def signal(self) -> str | None:
        return _SIGNALS.get(self.role or "")


def parse(text: str) -> Name:
    text = tidy(text)
    lower = text[:200].lower().replace("\xb5", "u").replace("\u03bc", "u")
    outside, inside = re.fullmatch(r"([^\[(]*)(.*)", lower, re.DOTALL).groups()  # type: ignore[union-attr]
    words = _words(outside)
    unit = _unit(_words(inside))
    role = _match(_ROLES, words)
    if role is None:
        for cut in range(len(parts := words.split())):
            if suffix := _unit(" ".join(parts[cut:])):
                words, unit = " ".join(parts[:cut]).removesuffix(" in"), unit or suffix
                break
        else:
            if joined := re.fullmatch("(rr|ibi|time|timestamp)(ms)", words):
                words, unit = joined.groups()
        role = _match(_ROLES, words)
    return Name(text, words, role, unit or ("bpm" if words == "bpm" else None))


def parse_all(texts: Sequence[str]) -> list[Name]:
    found = [parse(text) for text in texts]
    lead = "ecg" if any(name.role == "ecg" for name in found) else None
    return [name._replace(role=lead) if name.role == "lead" else name for name in found]


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text))


def _match(patterns: dict[str, str], words: str) -> str | None:
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, words)), None)


def _unit(words: str) -> str | None:
    return _match(_UNITS, words.removeprefix("in "))


def label(names: Sequence[Name], at: int) -> str:
    return quoted(names[at].text) if names[at].text else str(at + 1)


def choose(
    names: Sequence[Name], usable: Sequence[int], request: Request, *, first_lead: bool = False
) -> int:
    """The position of the column to read. `usable` are those that may be chosen without --column."""
    if request.column is not None:
        return _find(names, request.column)
    found = [at for at in usable if names[at].signal and request.signal in (None, names[at].signal)]
    if any(names[at].role == "rr" for at in found):
        found = [at for at in found if names[at].role != "beat"]
    if len(found) > 1 and all(names[at].role == "ecg" for at in found):
        usual = [at for at in found if _USUAL_LEAD.fullmatch(names[at].words)]
        found = usual or (found[:1] if first_lead else found)
    found = found or [at for at in usable if names[at].role in (None, "hr")]
    if len(found) == 1:
        return found[0]
    listed = _listing(names, found or range(len(names)))
    if found:
        raise UserError(f"several columns could be the recording; choose with --column: {listed}")
    wanted = request.signal or "intervals, a pulse or an ECG"
    raise UserError(f"no column is named as {wanted}; choose with --column: {listed}")


def _find(names: Sequence[Name], wanted: str) -> int:
    plain = wanted.strip()
    for same in (
        lambda name: name.text == plain,
        lambda name: name.text.casefold() == plain.casefold(),
        lambda name: name.words and name.words == parse(plain).words,
    ):
        found = [at for at, name in enumerate(names) if same(name)]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " or ".join(str(at + 1) for at in found[:12])
            raise UserError(f"several columns are named {wanted!r}; give --column {numbers}")
    if re.fullmatch("[0-9]{1,6}", plain) and 1 <= int(plain) <= len(names):
        return int(plain) - 1
    listed = _listing(names, range(len(names)))
    hint = "" if plain.isascii() else " (if the names are garbled, give the file's --encoding)"
    raise UserError(f"there is no column {wanted!r}; --column takes {listed}{hint}")


def _listing(names: Sequence[Name], positions: Sequence[int]) -> str:
    return ", ".join(label(names, at) for at in positions[:12]) + (", ..." if len(positions) > 12 else "")
