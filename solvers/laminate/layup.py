"""Laminate stacking codes such as [45/-45]15, [0/±45/90]s and [0_2/(±55)3]2s.

Angles are in degrees, from the bore outwards. A name in place of an angle, as in [±winding]15, is
left for the caller to fill in.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

MOST_PLIES = 2_000

_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₛ−–", "0123456789s--")
_SIGNS = {None: (1,), "+": (1,), "-": (-1,), "±": (1, -1), "∓": (-1, 1)}
_ANGLE = re.compile(r"\s*([-+±∓])?\s*(?:([0-9]+\.?[0-9]*|\.[0-9]+)\s*°?(?:_([0-9]+))?|([A-Za-z]\w*))\s*")
_SUFFIX = re.compile(r"\s*_?([0-9]+)?\s*(?:([sS])([0-9]+)?|[tT])?\s*")
_OPENING = re.compile(r"\s*([\[(])")
_CLOSING = {"[": "]", "(": ")"}


class LayupError(ValueError):
    """A stacking code that cannot be read."""


@dataclass(frozen=True)
class NamedAngle:
    """An angle that is `sign` times the value called `name`."""

    name: str
    sign: int


Angle = float | NamedAngle


def parse_stacking(code: str) -> list[Angle]:
    """The angle of each ply, with names left in place."""
    text = re.sub(r"([0-9])([₀-₉]+)", r"\1_\2", code).translate(_PLAIN)
    text = re.sub(r"\+/?-", "±", re.sub(r"-/?\+", "∓", text))
    angles, end = _sequence(text, 0, depth=0)
    if end < len(text):
        raise _unexpected(text, end, "'/' between angles")
    return angles


def parse_layup(code: str, names: Mapping[str, float] | None = None) -> list[float]:
    """The angle of each ply in degrees, taking any named angles from `names`."""
    names = names or {}
    angles = parse_stacking(code)
    for angle in angles:
        if isinstance(angle, NamedAngle) and angle.name not in names:
            raise LayupError(f"{angle.name!r} is not an angle")
    return [angle.sign * names[angle.name] if isinstance(angle, NamedAngle) else angle for angle in angles]


def _sequence(text: str, at: int, depth: int) -> tuple[list[Angle], int]:
    angles: list[Angle] = []
    while True:
        opening = _OPENING.match(text, at)
        more, at = _group(text, opening, depth + 1) if opening else _angle(text, at)
        angles = _repeated(angles + more, None)
        if text[at : at + 1] != "/":
            return angles, at
        at += 1


def _group(text: str, opening: re.Match[str], depth: int) -> tuple[list[Angle], int]:
    if depth > 10:
        raise LayupError("brackets are nested more than 10 deep")
    angles, at = _sequence(text, opening.end(), depth)
    if text[at : at + 1] != _CLOSING[opening[1]]:
        raise _unexpected(text, at, f"'/' or '{_CLOSING[opening[1]]}'")
    suffix = _SUFFIX.match(text, at + 1)
    assert suffix is not None
    angles = _repeated(angles, suffix[1])
    return _repeated(angles + angles[::-1] if suffix[2] else angles, suffix[3]), suffix.end()


def _angle(text: str, at: int) -> tuple[list[Angle], int]:
    found = _ANGLE.match(text, at)
    if not found:
        raise _unexpected(text, at, "an angle")
    sign, degrees, count, name = found.groups()
    if name:
        return [NamedAngle(name, s) for s in _SIGNS[sign]], found.end()
    if float(degrees) > 180 or re.match("0[0-9]", degrees):
        raise LayupError(f"{degrees} is not an angle from -180 to 180; a repeated ply is written like 45_2")
    return _repeated([s * float(degrees) for s in _SIGNS[sign]], count), found.end()


def _repeated(angles: list[Angle], count: str | None) -> list[Angle]:
    times = float(count or 1)
    if times == 0:
        raise LayupError("a repeat count must be at least 1")
    if len(angles) * times > MOST_PLIES:
        raise LayupError(f"there are more than {MOST_PLIES:,} plies")
    return angles * int(times)


def _unexpected(text: str, at: int, wanted: str) -> LayupError:
    where = f"at {text[at:].strip()[:12]!r}" if text[at:].strip() else "at the end"
    return LayupError(f"expected {wanted} {where}")
