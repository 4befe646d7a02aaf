"""Units that a table may name, and their conversion to a model's own.

An angle is a dimension here, so that neither Hz nor 1/s passes for rad/s. Factors: NIST Special Publication 811.
"""

import math
import re
import unicodedata
from fractions import Fraction
from typing import Any, NamedTuple

from optimizer._base.errors import InputError
from optimizer._input.text import quoted

_BASES = ("m", "kg", "s", "K", "°")
_LONGEST = 40

# Each row: the spellings, then the size in units from earlier rows. Sizes are exact, so that 25.4 mm is 1 in.
_DEFINITIONS: tuple[tuple[str, str | float, str], ...] = (
    ("metre metres meter meters м", "1", "m"),
    ("mm millimetre millimetres millimeter millimeters мм", "1e-3", "m"),
    ("cm centimetre centimetres centimeter centimeters см", "1e-2", "m"),
    ("dm дм", "0.1", "m"),
    ("km км", "1e3", "m"),
    ("μm um micron microns мкм", "1e-6", "m"),
    ("nm", "1e-9", "m"),
    ('in inch inches " ′′ дюйм', "25.4", "mm"),
    ("ft foot feet", "12", "in"),
    ("L litre litres liter liters л", "1", "dm3"),
    ("kilogram kilograms кг", "1", "kg"),
    ("g gram grams г", "1e-3", "kg"),
    ("t tonne tonnes т", "1e3", "kg"),
    ("lb lbs", "0.45359237", "kg"),
    ("sec second seconds с сек", "1", "s"),
    ("ms мс", "1e-3", "s"),
    ("min minute minutes мин", "60", "s"),
    ("h hr hour hours ч час", "60", "min"),
    ("deg degree degrees град градус градусы", "1", "°"),
    ("rad radian radians рад", 180 / math.pi, "°"),
    ("rev revs revolution revolutions turn turns U об", "360", "°"),
    ("rpm", "1", "rev/min"),
    ("fpm", "1", "ft/min"),
    ("°C degC °С К", "1", "K"),
    ("°F degF", "5/9", "K"),
    ("teeth pcs шт", "1", ""),
    ("% percent", "0.01", ""),
    ("N newton newtons Н", "1", "kg m/s2"),
    ("kN кН", "1e3", "N"),
    ("kgf кгс", "9.80665", "N"),
    ("lbf", "9.80665", "lb m/s2"),
    ("J Nm Дж Нм", "1", "N m"),
    ("kJ kNm кДж", "1e3", "J"),
    ("Nmm", "1", "N mm"),
    ("W Вт", "1", "J/s"),
    ("kW кВт", "1e3", "W"),
    ("mK мК", "1", "m K"),  # as in W/mK; no model takes millikelvin
    ("Pa Па", "1", "N/m2"),
    ("mPa", "1e-3", "Pa"),
    ("kPa кПа", "1e3", "Pa"),
    ("MPa МПа", "1e6", "Pa"),
    ("GPa ГПа", "1e9", "Pa"),
    ("bar бар", "1e5", "Pa"),
    ("psi", "1", "lbf/in2"),
    ("ksi", "1e3", "psi"),
)
_NO_UNIT = ("", "1", "-", "–", "—")
_ZERO_CELSIUS = {"K": 273.15, "К": 273.15, "°F": 32.0, "degF": 32.0, "°C": 0.0, "degC": 0.0, "°С": 0.0}
_FACTOR = re.compile(r"(°?[^\W\d_]+|[°%\"]|′′)(?:\^?(-?\d))?[ ·⋅*.×-]*")


class Conversion(NamedTuple):
    scale: Fraction = Fraction(1)
    zero: float = 0.0  # the reading at which the model's unit reads 0

    def __call__(self, readings: Any) -> Any:
        if self == AS_IT_IS:
            return readings
        if max(self.scale.numerator, self.scale.denominator) < 2**32:  # dividing by 1000 rounds better than × 0.001
            return (readings - self.zero) * self.scale.numerator / self.scale.denominator
        return (readings - self.zero) * float(self.scale)


AS_IT_IS = Conversion()


class _Unit(NamedTuple):
    size: Fraction
    powers: tuple[int, ...]  # of the base units

    def times(self, other: "_Unit", power: int) -> "_Unit":
        powers = tuple(own + power * theirs for own, theirs in zip(self.powers, other.powers, strict=True))
        return _Unit(self.size * other.size**power, powers)


_ONE = _Unit(Fraction(1), (0,) * len(_BASES))
_units: dict[str, _Unit] = {}


def is_unit(text: str) -> bool:
    return _parsed(_tidy(text)) is not None


def same_kind(one: str, other: str) -> bool:
    first, second = _parsed(_tidy(one)), _parsed(_tidy(other))
    return first is not None and second is not None and first.powers == second.powers


def conversion(given: str, wanted: str) -> Conversion:
    """Return how to turn readings in the `given` unit into the `wanted` one, or refuse."""
    source_text, target_text = _tidy(given), _tidy(wanted)
    if _ZERO_CELSIUS.get(target_text) == 0 and source_text in ("C", "С", "F"):
        source_text = f"°{source_text}"
    source, target = _parsed(source_text), _parsed(target_text)
    if source == _parsed("1/min") and target == _parsed("rpm"):  # as motor makers write a speed
        return AS_IT_IS
    if source_text == target_text or (source is None and source_text.lower() == target_text.lower()):
        return AS_IT_IS
    advice = f"Give the values in {wanted}." if wanted else "The model takes plain numbers here: leave the unit out."
    if source is None:
        raise InputError(f"the unit {quoted(given)} is not known. {advice}")
    if target is None or source.powers != target.powers:
        raise InputError(f"{given} cannot be converted to {wanted or 'a plain number'}. {advice}")
    if target_text not in _ZERO_CELSIUS:
        return Conversion(source.size / target.size)
    zeros = {name.lower(): zero for name, zero in _ZERO_CELSIUS.items()}
    zero = zeros.get(source_text.lower())
    if zero is None or _ZERO_CELSIUS[target_text] not in (0, zero):
        raise InputError(f"{given} could be a temperature or a difference of two. {advice}")
    return Conversion(source.size / target.size, zero - _ZERO_CELSIUS[target_text])


def _tidy(text: str) -> str:
    text = text.replace("º", "°").replace("˚", "°").replace("**", "^")
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().removesuffix(".")
    return re.sub(r"(°|deg) ([CFС])\b", r"\1\2", text)


def _parsed(text: str) -> _Unit | None:
    """Parse a product of units. All that follows a stroke divides, as in W/m·K."""
    if len(text) > _LONGEST:
        return None
    unit = _ONE
    for place, part in enumerate(text.split("/")):
        part = part.strip(" ()")
        if place == 0 and part in _NO_UNIT:
            continue
        factors = list(_FACTOR.finditer(part))
        if not factors or sum(len(factor[0]) for factor in factors) != len(part):
            return None
        for factor in factors:
            if (named := _named(factor[1])) is None:
                return None
            unit = unit.times(named, int(factor[2] or 1) * (-1 if place else 1))
    return unit


def _named(spelling: str) -> _Unit | None:
    if spelling in _units:
        return _units[spelling]
    matches = {unit for name, unit in _units.items() if name.lower() == spelling.lower()}
    return matches.pop() if len(matches) == 1 else None


def _define_units() -> None:
    _units.update({base: _Unit(Fraction(1), tuple(int(base == other) for other in _BASES)) for base in _BASES})
    for spellings, size, definition in _DEFINITIONS:
        unit = _parsed(definition)
        assert unit is not None
        _units.update(dict.fromkeys(spellings.split(), _Unit(Fraction(size) * unit.size, unit.powers)))


_define_units()
