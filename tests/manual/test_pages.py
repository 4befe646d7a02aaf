"""Runs the manual's commands and examples, page by page."""

import re
import shlex
import shutil

import pytest

from optimizer._models.registry import BUILTIN_NAMES
from tests.helpers import ROOT, STUDIES, cli
from tools.declared import PAGES as MODEL_PAGES
from tools.declared import filled

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(page):
    return page.read_text(encoding="utf-8")


def runs_something(page):
    return re.search(r"^```python$|^mechopt ", text_of(page), re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(runs_something, PAGES)), ids=name_of)
def test_commands_and_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(STUDIES, tmp_path / "studies")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for number, (language, title, body) in enumerate(BLOCK.findall(text_of(page))):
        if title:
            (tmp_path / title).write_text(body, encoding="utf-8")
        elif language == "python":
            source = tmp_path / f"example_{number}.py"
            source.write_text(body, encoding="utf-8")
            exec(compile(body, source, "exec"), namespace)
        elif language == "sh":
            for line in re.findall(r"^mechopt .*", body.replace("\\\n", " "), re.MULTILINE):
                outcome = cli(*shlex.split(line, comments=True)[1:])
                assert outcome.status == 0, f"{line}\n{outcome.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", BLOCK.sub("", text_of(page))):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]+)", text_of(PAGES[0])))
    assert linked == {name_of(page) for page in PAGES[1:]}


def test_every_models_tables_are_as_declared():
    texts = [text_of(page) for page in MODEL_PAGES]
    assert sorted(" ".join(re.findall(r"declared: ([\w ]+) -->", "".join(texts))).split()) == sorted(BUILTIN_NAMES)
    assert texts == [filled(text) for text in texts], "run `make docs`"


def test_every_study_has_its_result():
    for study in STUDIES.glob("*.toml"):
        assert (ROOT / "results" / study.stem / "best.csv").is_file(), "run `make results`"
        assert (ROOT / "results" / study.stem / "picture.svg").is_file()
