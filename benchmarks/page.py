"""Writes the races' results into docs/performance.md. A race that was not run keeps its lines."""

import os
import platform
import re
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from benchmarks.measuring import Result

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
_HEADER = ["| race | what | ours | peer | ratio | target | spread |", "| --- | --- | --- | --- | ---: | --- | --- |"]
_PACKAGES = "numba numpy scipy optuna distributed fcmaes pygmo pymoo pylinkage py-pde pybamm scikit-fem"


def table_lines(result: Result) -> list[str]:
    lines = []
    for row in result.rows:
        target = "" if row.target is None else f"{'≤' if row.at_most else '≥'} {row.target:,g}"
        verdict = {None: "", True: ", met", False: ", **missed**"}[row.met]
        ratio = f"{float(f'{row.ratio:.3g}'):,.10g}"
        cells = (result.name, row.what, row.ours, row.peer, ratio, target + verdict, row.spread)
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return lines


def rewrite_page(results: Sequence[Result]) -> None:
    text, names = PAGE.read_text(encoding="utf-8"), {result.name for result in results}
    rows = [line for line in _part(text, "table")[len(_HEADER) :] if line.split()[1] not in names]
    methods = [line for line in _part(text, "methods") if line.split("**")[1] not in names]
    for result in results:
        rows += table_lines(result)
        methods.append(f"- **{result.name}**: {result.method}")
    text = _with_part(text, "machine", [_machine()])
    text = _with_part(text, "table", [*_HEADER, *sorted(rows, key=lambda line: line.split()[1])])
    PAGE.write_text(_with_part(text, "methods", sorted(methods)), encoding="utf-8")


def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"<!-- measured: {name} -->\n(.*?)<!-- end -->", re.DOTALL)


def _part(text: str, name: str) -> list[str]:
    return _pattern(name).findall(text)[0].splitlines()


def _with_part(text: str, name: str, lines: list[str]) -> str:
    return _pattern(name).sub(lambda _: "\n".join([f"<!-- measured: {name} -->", *lines, "<!-- end -->"]), text)


def _machine() -> str:
    from llvmlite import binding

    versions = ", ".join(f"{name} {metadata.version(name)}" for name in _PACKAGES.split())
    processor = f"{os.cpu_count()} cores, {binding.get_host_cpu_name()} ({platform.machine()})"
    return f"Measured on {processor}, {platform.system()}, Python {platform.python_version()}, {versions}."
