"""Dew and mould limits from the saturation pressure of ISO 13788: 610.5·exp(a·T/(b + T)) Pa, over water or ice."""

import math

from kernels.linking import part

OVER_WATER = (17.269, 237.3)
OVER_ICE = (21.875, 265.5)
MOULD_HUMIDITY = 80.0  # % at the surface


@part
def temperature_at_humidity(room_temperature: float, humidity: float, reached: float) -> float:
    """Return the temperature in °C at which room air has cooled to the relative humidity `reached`, in %."""
    a, b = OVER_WATER if room_temperature >= 0.0 else OVER_ICE
    exponent = a * room_temperature / (b + room_temperature) + math.log(humidity) - math.log(reached)
    a, b = OVER_WATER if exponent >= 0.0 else OVER_ICE
    return b * exponent / (a - exponent)
