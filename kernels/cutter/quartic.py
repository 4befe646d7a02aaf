"""Where a polynomial of degree 4 or less changes sign. Slow but sure: for what Newton's method cannot take."""

from kernels.jit import Floats
from kernels.linking import allocating_part

MAX_BISECTIONS = 200


@allocating_part
def _value(powers: Floats, order: int, x: float) -> float:
    """Return the polynomial's derivative of this order."""
    total = 0.0
    for n in range(4, order - 1, -1):
        term = powers[n]
        for factor in range(n, n - order, -1):
            term *= factor
        total = total * x + term
    return total


@allocating_part
def sign_changes(powers: Floats, low: float, high: float, found: Floats) -> int:
    """Write the sign changes between `low` and `high` to `found`, rising, and count them. `powers` starts with x⁰.

    Between two sign changes of its derivative a polynomial has at most one of its own, so none is missed.
    """
    count = 0
    for order in range(3, -1, -1):
        turning, count, start = count, 0, low
        for stretch in range(turning + 1):
            end = found[stretch] if stretch < turning else high
            left, right, rises = start, end, _value(powers, order, end) > 0.0
            if (_value(powers, order, start) > 0.0) != rises:
                for _ in range(MAX_BISECTIONS):
                    middle = 0.5 * (left + right)
                    if middle <= left or middle >= right:
                        break
                    left, right = (left, middle) if (_value(powers, order, middle) > 0.0) == rises else (middle, right)
                found[count] = left
                count += 1
            start = end
    return count
