"""What a covered space does not prove."""

from collections.abc import Collection

import numpy as np

from optimizer._models.quantities import LeftOut
from optimizer._study.designs import Designs


def solved_names(listed: Designs, given: Collection[str]) -> list[str]:
    """Return the parameters that the model picked by a rule of its own, in a study whose space was covered.

    No search covers a continuous range, so the model solved those too.
    """
    ranges = listed.schema.ranges
    return [
        each.name
        for each in listed.schema.parameters
        if (
            ranges[each.name].count is None
            if each.name in ranges
            else isinstance(each.default, LeftOut) and each.default.solved and each.name not in given
        )
        and (not len(listed) or np.isfinite(listed[each.name]).any())
    ]
