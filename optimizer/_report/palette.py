"""The colours of every picture."""

from collections.abc import Iterable

import numpy as np

INK, MUTED, RULE, PAPER, LIMIT = "#1c2530", "#5d6b7a", "#dfe4ea", "#ffffff", "#b3261e"
# The first six are Okabe and Ito's, which stay distinct to colour-blind readers.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f4e9c", "#7a6a53", "#5d6b7a")
_COLD_TO_HOT = np.array([(59, 106, 176), (146, 190, 222), (243, 240, 226), (246, 178, 116), (200, 68, 52)])


def colours(names: Iterable[str]) -> dict[str, str]:
    return {name: SERIES[index % len(SERIES)] for index, name in enumerate(dict.fromkeys(names))}


def heat(share: float) -> str:
    """Return the colour for a share between 0, cold, and 1, hot."""
    stops = np.linspace(0, 1, len(_COLD_TO_HOT))
    return "#" + "".join(f"{round(np.interp(share, stops, channel)):02x}" for channel in _COLD_TO_HOT.T)
