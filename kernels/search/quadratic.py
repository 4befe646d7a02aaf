"""A strictly convex quadratic programme with two-sided linear constraints.

Source: the dual active-set method of Goldfarb and Idnani (1983), doi:10.1007/BF02591962.
"""

import math

from kernels.jit import Floats, Integers
from kernels.linking import vectorised_part

_VIOLATED = 1e-13
_DEPENDENT = 1e-20


@vectorised_part
def solve_quadratic(
    factor: Floats,
    gradient: Floats,
    normals: Floats,
    lower: Floats,
    upper: Floats,
    step: Floats,
    multipliers: Floats,
    work: Floats,
    active: Integers,
) -> bool:
    """Minimise gradient·step + step·H·step/2, where H⁻¹ = factorᵀ·factor. Return whether a step is feasible.

    The first constraints are lower ≤ normals·step ≤ upper, with normals of unit length; the rest bound each entry of
    the step. A multiplier is positive at an upper bound and negative at a lower one. For n variables, `work`
    has 2n + 5 rows of n, and `active` n entries.
    """
    n, m = len(step), len(normals)
    # The first `size` rows of `basis` span the active normals, and `triangle` holds their coordinates.
    basis, triangle, scratch = work[:n], work[n : 2 * n], work[2 * n :]
    along, move, shift, forces, signs = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for i in range(n):
        step[i] = 0.0
    for i in range(n):
        total = 0.0
        for k in range(n):
            basis[i, k] = factor[i, k]
            total += factor[i, k] * gradient[k]
        for k in range(n):
            step[k] -= total * factor[i, k]
    for c in range(m + n):
        multipliers[c] = 0.0  # until the end, 1 marks an active constraint

    size, entering, sign, excess, force = 0, -1, 0.0, 0.0, 0.0
    for _ in range(10 * (m + n) + 20):
        if entering < 0:
            excess, force = _VIOLATED, 0.0
            for c in range(m + n):
                if multipliers[c] == 0.0:
                    value = 0.0
                    if c < m:
                        for k in range(n):
                            value += normals[c, k] * step[k]
                    else:
                        value = step[c - m]
                    if value - upper[c] > excess:
                        entering, sign, excess = c, 1.0, value - upper[c]
                    elif lower[c] - value > excess:
                        entering, sign, excess = c, -1.0, lower[c] - value
            if entering < 0:
                for i in range(size):
                    multipliers[active[i]] = signs[i] * forces[i]
                return True

        whole, free = 0.0, 0.0
        for i in range(n):
            total = 0.0
            if entering < m:
                for k in range(n):
                    total += basis[i, k] * normals[entering, k]
            else:
                total = basis[i, entering - m]
            along[i], move[i] = sign * total, 0.0
            whole += total * total
            free += total * total if i >= size else 0.0
        for i in range(size, n):
            for k in range(n):
                move[k] += along[i] * basis[i, k]
        leaving, dual_length = -1, math.inf
        for i in range(size - 1, -1, -1):
            total = along[i]
            for k in range(i + 1, size):
                total -= triangle[i, k] * shift[k]
            shift[i] = total / triangle[i, i]
            if shift[i] > 0.0 and forces[i] < dual_length * shift[i]:
                leaving, dual_length = i, forces[i] / shift[i]

        independent = free > _DEPENDENT * whole
        if not independent and leaving < 0:
            return False
        full_length = excess / free if independent else math.inf
        length = min(full_length, dual_length)
        if independent:
            for k in range(n):
                step[k] -= length * move[k]
            excess -= length * free
        for i in range(size):
            forces[i] = max(forces[i] - length * shift[i], 0.0)
        force += length

        if full_length <= dual_length:
            # A Householder reflection turns the entering normal onto row `size`.
            norm = math.copysign(math.sqrt(free), along[size])
            for k in range(n):
                move[k] += norm * basis[size, k]
            along[size] += norm
            inverse = 1.0 / (norm * along[size])
            for i in range(size, n):
                weight = along[i] * inverse
                for k in range(n):
                    basis[i, k] -= weight * move[k]
            for i in range(size):
                triangle[i, size] = along[i]
            triangle[size, size] = -norm
            active[size], signs[size], forces[size], multipliers[entering] = entering, sign, force, 1.0
            size, entering = size + 1, -1
        else:
            multipliers[active[leaving]] = 0.0
            size -= 1
            for i in range(leaving, size):
                active[i], signs[i], forces[i] = active[i + 1], signs[i + 1], forces[i + 1]
                for k in range(i + 2):
                    triangle[k, i] = triangle[k, i + 1]
            # Givens rotations make it a triangle again.
            for i in range(leaving, size):
                norm = math.sqrt(triangle[i, i] ** 2 + triangle[i + 1, i] ** 2)
                cosine, sine = triangle[i, i] / norm, triangle[i + 1, i] / norm
                for k in range(i, size):
                    a, b = triangle[i, k], triangle[i + 1, k]
                    triangle[i, k], triangle[i + 1, k] = cosine * a + sine * b, cosine * b - sine * a
                for k in range(n):
                    a, b = basis[i, k], basis[i + 1, k]
                    basis[i, k], basis[i + 1, k] = cosine * a + sine * b, cosine * b - sine * a
    return False
