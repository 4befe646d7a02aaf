"""`make docs`: fills each `<!-- declared: MODEL … -->` block of the docs from the models' own declarations."""

import re
from pathlib import Path

from optimizer._models.listing import Listing, listings
from optimizer._models.registry import builtin_model

PAGES = sorted((Path(__file__).parent.parent / "docs" / "models").glob("*.md"))
_BLOCK = re.compile(r"(<!-- declared: ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def filled(page: str) -> str:
    return _BLOCK.sub(lambda block: block[1] + _tables(block[2].split()) + block[3], page)


def _tables(names: list[str]) -> str:
    """Return the tables of one model, or of a family, in which a row says which models have it unless all do."""
    text = ""
    for alike in zip(*(listings(builtin_model(name)) for name in names), strict=True):
        owners: dict[tuple[str, ...], list[str]] = {}
        for name, listing in zip(names, alike, strict=True):
            for row in listing.rows:
                owners.setdefault(tuple(row), []).append(name)
        table = alike[0]._replace(rows=[list(row) for row in owners])
        if any(having != names for having in owners.values()):
            only = ["" if having == names else ", ".join(having) for having in owners.values()]
            rows = [[*row, models] for row, models in zip(table.rows, only, strict=True)]
            table = table._replace(header=[*table.header, "only in"], rows=rows)
        text += _markdown(table)
    return "\n" + text


def _markdown(table: Listing) -> str:
    rows = [[f"`{name}`", *(re.sub(r"([|*])", r"\\\1", cell) for cell in cells)] for name, *cells in table.rows]
    lines = [f"| {' | '.join(cells)} |" for cells in (table.header, ["---"] * len(table.header), *rows)]
    parts = (table.title, "\n".join(lines), table.footnote.replace("*", "\\*"))
    return "".join(f"{part}\n\n" for part in parts if part)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(filled(path.read_text(encoding="utf-8")), encoding="utf-8")
