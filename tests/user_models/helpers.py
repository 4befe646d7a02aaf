import textwrap

import numpy as np

from optimizer._models.batch import evaluate_batch
from optimizer._models.loading import load_model

HEADER = "import math\nimport numpy as np\nfrom numba import njit\nfrom optimizer import model\n"
FIRST_LINE = HEADER.count("\n") + 1


def write(folder, body, name="part.py"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(HEADER + textwrap.dedent(body).lstrip("\n"), encoding="utf-8")
    return path


def load(folder, body, function="part"):
    write(folder, body)
    return load_model(f"part.py:{function}", folder)


def evaluated(model, **columns):
    """Return every parameter and output as a list, and `feasible`."""
    model = load_model(model) if callable(model) else model
    result = evaluate_batch(model, {name: np.asarray(column, float) for name, column in columns.items()})
    values = {name: column.tolist() for name, column in result.values.items()}
    return values | {"feasible": (result.margins["finite_outputs"] <= 0).tolist()}
