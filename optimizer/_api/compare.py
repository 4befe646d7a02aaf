"""Designs side by side."""

from typing import TYPE_CHECKING

from optimizer._analysis.choice import Weights
from optimizer._analysis.comparison import compare_sources
from optimizer._api.arguments import check_count

if TYPE_CHECKING:
    from optimizer._api.frames import ResultFrame


def compare(*sources: object, weights: Weights | None = None, top: int | None = None) -> "ResultFrame":
    """Return a row per design, in the order given. A source is an output folder, "DIR:TRIAL" or a run's result.

    A folder stands for its `top` best designs; of a Pareto set, the knee first, or the ranking by `weights`: one per
    objective, as a list or by name. `margins` and `sources` are as in the JSON, `side_by_side` has a column per design,
    and `figure` charts their differences from the first.
    """
    import pandas as pd

    from optimizer._api.frames import result_frame
    from optimizer._report.figures import difference_figure, notebook_figure

    check_count(top, "top", least=1)
    given = [each for source in sources for each in (source if isinstance(source, list | tuple) else [source])]
    comparison = compare_sources(given, weights, top)
    rows = comparison.rows()
    table = pd.DataFrame(
        [[row.unit, *row.values] for row in rows],
        index=pd.MultiIndex.from_tuples([(row.section, row.name) for row in rows]),
        columns=["unit", *comparison.labels],
    )
    return result_frame(
        pd.DataFrame(comparison.records()),
        sources=pd.DataFrame(comparison.sources()),
        margins=pd.DataFrame(comparison.margins()),
        side_by_side=table,
        figure=notebook_figure({"": difference_figure(comparison)}),
    )
