"""Stretches and ratings, as the command line or a log's markers give them."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from microhrv_host.analysis.beats import Beats
from microhrv_host.errors import UserError

_TIME = r"\s*(\d{1,9}(?::[0-5]\d){0,2}(?:\.\d+)?)\s*"
_SPAN = re.compile(f"{_TIME}-{_TIME}", re.ASCII)
_SLACK_S = 3  # a recording's last beat may come this long before its nominal end


class Stretch(NamedTuple):
    name: str
    start_s: float
    end_s: float
    rating: float = math.nan


def marked(beats: Beats, spans: Sequence[str], ratings: Sequence[str]) -> list[Stretch]:
    """From NAME=START-END and NAME=RATING texts. With no spans, those between markers, named from 1."""
    found: dict[str, Stretch] = {}
    for stretch in _given(spans, beats.duration_s) if spans else _between_markers(beats):
        if stretch.name in found:
            raise UserError(f"two stretches are named {stretch.name!r}")
        found[stretch.name] = stretch
    for text in ratings:
        name, _, number = (part.strip() for part in text.rpartition("="))
        try:
            rating = float(number)
        except ValueError:
            rating = math.nan
        if not name or not 0 <= rating <= 1:
            raise UserError(f"--rating takes NAME=RATING, with a rating from 0 to 1, not {text!r}")
        if name not in found:
            raise UserError(f"there is no stretch named {name!r} to rate; there are {', '.join(found)}")
        if not math.isnan(found[name].rating):
            raise UserError(f"the stretch {name!r} is rated twice")
        found[name] = found[name]._replace(rating=rating)
    return list(found.values())


def _between_markers(beats: Beats) -> list[Stretch]:
    if not beats.markers_s:
        raise UserError("the recording has no markers; give each stretch as --stretch NAME=START-END")
    edges = sorted({0.0, *beats.markers_s, beats.duration_s})
    return [Stretch(str(number), *span) for number, span in enumerate(pairwise(edges), 1)]


def _given(spans: Sequence[str], duration_s: float) -> list[Stretch]:
    stretches = []
    for number, text in enumerate(spans, 1):
        name, _, span = text.rpartition("=")
        if not (match := _SPAN.fullmatch(span)):
            raise UserError(
                f"--stretch takes NAME=START-END, such as rest=0-120 or rest=0-2:00, not {text!r}"
            )
        start, end = map(_seconds, match.groups())
        if end <= start:
            raise UserError(f"the stretch {text!r} must end after it starts")
        if end > duration_s + _SLACK_S:
            raise UserError(f"the stretch {text!r} ends after the recording, which lasts {duration_s:.0f} s")
        stretches.append(Stretch(name.strip() or str(number), start, end))
    return stretches


def _seconds(text: str) -> float:
    return sum(float(part) * 60**place for place, part in enumerate(reversed(text.split(":"))))
