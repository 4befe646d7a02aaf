"""`mechopt run` and `optimizer.run`, from a study file to what is printed and kept."""

import json
import shutil
import tempfile
import threading

import pytest

import optimizer
from optimizer._storage import recorder
from optimizer._storage.folder import read_folder, save_analysis
from tests.helpers import cli
from tests.storage import beams
from tests.storage.beams import contents, csv_rows, feasible_steps, optuna_study, write_study


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def shape(design):
    return float(design["width"]), float(design["height"]), int(design["ribs"])


def test_json_optuna_and_csv_agree_with_a_plain_enumeration(tmp_path):
    outcome = cli("run", write_study(tmp_path).name, "--json", cwd=tmp_path)
    result, out = outcome.json, tmp_path / "results/beam"
    assert (outcome.status, list(result)) == (0, ["designs", "evaluations", "seconds", "search_seconds", "complete"])
    assert result["complete"] and 0 < result["search_seconds"] < result["seconds"]
    assert [design["mass"] for design in result["designs"]] == pytest.approx(sorted(feasible_steps().values())[:10])
    best, first = optuna_study(out).best_trial, result["designs"][0]
    assert (best.number, best.value, shape(best.params)) == (first["trial"], first["mass"], shape(first))
    assert best.user_attrs == {"mass": first["mass"], "stress": first["stress"], "feasible": True}
    assert best.constraints["stress <= 0.5"] <= 0
    assert list(csv_rows(out)[0]) == list(first)
    assert [float(row["stress"]) for row in csv_rows(out)] == [design["stress"] for design in result["designs"]]


def test_pareto_set_is_optunas_and_top_does_not_cut_its_csv(tmp_path, out):
    study = write_study(tmp_path, goal=beams.TRADE_OFF)
    printed = {design["trial"] for design in cli("run", study, "--out", out, "--json").json["designs"]}
    assert len(printed) > 5 and printed == {trial.number for trial in optuna_study(out).best_trials}
    assert len(cli("run", study, "--out", out, "--json", "--top", 2).json["designs"]) == 2
    assert {int(row["trial"]) for row in csv_rows(out)} == printed


def test_tie_goes_to_the_lower_trial_in_optuna_too(tmp_path):
    for direction in ("minimize", "maximize"):
        result = optimizer.run(write_study(tmp_path, goal=f'{direction} = "ribs"'), tmp_path / direction, top=0)
        tied = result.designs.trial[result.designs.ribs == result.designs.ribs[0]]
        assert len(tied) > 1 and result.study.best_trial.number == tied.min() == result.designs.trial[0]


def test_second_call_resumes_even_with_another_search(tmp_path, out):
    optimizer.run(write_study(tmp_path, beams.CONTINUOUS, search="evaluations = 500"), out)
    before = read_folder(out).designs
    result = optimizer.run(write_study(tmp_path, beams.CONTINUOUS, search="evaluations = 3000"), out)
    folder = read_folder(out)
    assert folder.designs.table[:, : len(before)].tobytes() == before.table.tobytes()
    assert len(folder.designs) > len(before) and folder.designs.trials.tolist() == list(range(len(folder.designs)))
    assert len({shape(design) for design in folder.designs.records()}) == len(folder.designs)
    first, second = folder.calls
    assert first["evaluations"] <= 500 < second["evaluations"] == result.evaluations <= 3000
    assert folder.found_at[: len(before)].max() <= first["evaluations"] <= folder.found_at[len(before) :].min()
    assert {"mechopt", "numba", "optuna"} <= set(second["versions"])
    assert result.study.best_value == result.designs.mass[0]
    assert type(result.study.sampler).__name__ == "BurstSampler"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"parameters": beams.STEPPED.replace("max = 50", "max = 55")}, "width"),
        ({"goal": beams.LIGHTEST.replace("0.5", "0.6")}, "goal"),
        ({"model": beams.MODEL.replace("6 * load", "7 * load")}, "beam.py"),
    ],
)
def test_changed_problem_is_refused_until_fresh_moves_the_old_aside(tmp_path, out, change, named):
    cli("run", write_study(tmp_path), "--out", out)
    before = contents(out)
    refused = cli("run", write_study(tmp_path, **change), "--out", out)
    assert refused.status == 2 and named in refused.stderr and "--fresh" in refused.stderr
    assert contents(out) == before
    (out / "notes.txt").write_text("mine")
    assert cli("run", tmp_path / "beam.toml", "--out", out, "--fresh").status == 0
    assert contents(out / "earlier/1") == before and (out / "notes.txt").exists()
    assert len(read_folder(out).calls) == len(read_folder(out / "earlier/1").calls) == 1


RAISES = beams.MODEL.replace(
    "    return", '    if width > 42 and ribs == 4:\n        raise ValueError("too wide")\n    return'
)
BAD_INPUT = {
    "unknown name": ({"parameters": beams.STEPPED + "\nlaod = 2"}, ["beam.toml", "parameters.laod", "load"]),
    "min above max": ({"parameters": beams.STEPPED.replace("min = 5,", "min = 90,")}, ["beam.toml", "width", "90"]),
    "NaN": ({"parameters": beams.STEPPED + "\nload = nan"}, ["beam.toml", "parameters.load"]),
    "broken TOML": ({"goal": "minimize = mass"}, ["beam.toml", "line 7"]),
    "code": ({"goal": "minimize = \"__import__('os').getcwd()\""}, ["beam.toml", "goal.minimize"]),
    "model raises": ({"model": RAISES}, ["beam.py", "too wide"]),
}


@pytest.mark.parametrize("fault", BAD_INPUT)
def test_bad_input_exits_2_and_changes_nothing(tmp_path, out, fault):
    change, words = BAD_INPUT[fault]
    cli("run", write_study(tmp_path), "--out", out)
    before = contents(out)
    for folder in (out, tmp_path / "new/folder"):
        outcome = cli("run", write_study(tmp_path, **change), "--out", folder, "--fresh", "--json")
        assert (outcome.status, outcome.stdout) == (2, "")
        assert all(word in outcome.stderr for word in words), outcome.stderr
    assert contents(out) == before and not (tmp_path / "new").exists()


def test_missing_files_and_bad_flags_exit_2(tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs/designs.csv").write_text("by hand")
    for arguments, word in [
        (["nothing.toml"], "nothing.toml"),
        ([study.with_suffix("")], f"Did you mean {study}?"),
        (["planetary"], "`mechopt new planetary`"),
        ([__file__], "not a study"),
        ([study, "--out", ""], "no path"),
        ([study, "--top", -1], "--top"),
        ([study, "--out", study], "is a file"),
        ([study, "--out", study / "below"], "Not a directory"),
        ([study, "--out", "theirs"], "designs.csv"),
    ]:
        outcome = cli("run", *arguments, cwd=tmp_path)
        assert outcome.status == 2 and word in outcome.stderr
    assert (tmp_path / "theirs/designs.csv").read_text() == "by hand"
    with pytest.raises(optimizer.InputError, match="top"):
        optimizer.run(study, tmp_path / "out", top=1.5)


def test_no_feasible_design_exits_3_and_says_what_blocks_it(tmp_path, out):
    study = write_study(tmp_path, goal='minimize = "mass"\nrequire = ["stress <= 0.001", "ribs <= 9"]')
    outcome = cli("run", study, "--out", out, "--json")
    nearest = outcome.json["designs"][0]
    assert (outcome.status, shape(nearest), nearest["violated"]) == (3, (50, 80, 4), ["stress <= 0.001"])
    assert "stress <= 0.001" in outcome.stderr and "ribs" not in outcome.stderr
    assert "nearest" in cli("run", study, "--out", out).stdout
    result = optimizer.run(study, out)
    assert len(result.designs) and not result.designs.feasible.any()
    with pytest.raises(ValueError, match="No feasible"):
        result.study.best_trial  # noqa: B018


def test_long_list_goes_whole_to_the_csv_over_several_calls(tmp_path, out, monkeypatch):
    monkeypatch.setattr(recorder, "MOST_LISTED_TRIALS", 25)
    for search in ("evaluations = 100", "evaluations = 70", "", ""):
        outcome = cli("run", write_study(tmp_path, goal=beams.LIST, search=search), "--out", out, "--json")
        assert outcome.status == 0, outcome.stderr
        with (out / "more_designs.f64").open("ab") as file:
            file.write(b"half a design, as a killed run leaves it")
    assert sorted(map(shape, csv_rows(out))) == sorted(feasible_steps())
    assert outcome.json["complete"] and f"{len(feasible_steps())} designs" in outcome.stderr
    assert len(outcome.json["designs"]) == read_folder(out).designs.feasible.sum() == 25
    assert optuna_study(out).best_value == 0


def test_dict_runs_off_the_main_thread_into_a_temporary_folder(tmp_path, monkeypatch):
    write_study(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    parameters = {"width": [10, 20], "height": [30, 40], "ribs": 0}
    study = {"model": f"{tmp_path / 'beam.py'}:beam", "parameters": parameters, "goal": {"maximize": "mass"}}
    results = []
    thread = threading.Thread(target=lambda: results.extend(optimizer.run(study, top=3) for _ in range(2)))
    thread.start()
    thread.join()
    assert results[0].designs.mass.tolist() == [800, 600, 400]
    assert results[0].folder != results[1].folder and results[0].folder.parent == tmp_path


def test_folder_stands_alone_under_any_name(tmp_path):
    (tmp_path / "work").mkdir()
    study = write_study(tmp_path / "work")
    text, odd = study.read_text(), tmp_path / "Ёж 100% #1?a=b"
    result = optimizer.run(study, odd)
    assert result.study.best_trial.number == result.designs.trial[0]
    save_analysis(odd, "spread", {"mass": [1.5, None]})
    shutil.rmtree(tmp_path / "work")
    folder = read_folder(odd.rename(tmp_path / "moved"))
    assert (folder.text, folder.analyses) == (text, {"spread": {"mass": [1.5, None]}})
    assert folder.designs["mass"][result.designs.trial[0]] == result.designs.mass[0]
    assert (folder.path / "as_given/beam.py").read_text() == beams.MODEL


def test_what_a_model_prints_stays_out_of_the_json(tmp_path, out):
    model = beams.MODEL.replace("@model", 'print("loading")\n\n@model')
    outcome = cli("run", write_study(tmp_path, model=model), "--out", out, "--json")
    assert outcome.json["designs"] and "loading" in outcome.stderr


def test_parameters_that_the_model_ranges_itself_are_not_passed_off_as_covered(tmp_path):
    study = tmp_path / "path.toml"
    study.write_text(
        'model = "four_bar"\n[parameters]\nframe = [90, 100]\ncrank = 20\ncoupler = 90\nrocker = 70\nstart_angle = 0\n'
        "[data]\npath = { x = [0, 30, 60, 70], y = [0, 4, 4, -22], angle = [0, 40, 80, 200] }\n"
        '[goal]\nminimize = "path_error"\n'
    )
    swept = cli("sweep", study, "--json", cwd=tmp_path)
    assert swept.json["finished"] and not swept.json["complete"] and "pivot_x" in swept.stderr
    assert not optimizer.report(tmp_path / "results/path").complete

    proof = " ".join(cli("run", study, cwd=tmp_path).stdout.partition("Proven")[2].split())
    assert "pivot_x, pivot_y, frame_angle that the model solved" in proof
    assert "frame_angle by its own rule" in optimizer.report(tmp_path / "results/path", trials=0).path.read_text(
        "utf-8"
    )


@pytest.mark.parametrize("part", ["study", "versions"])
def test_manifest_that_lacks_a_part_is_called_damaged(tmp_path, out, part):
    study = write_study(tmp_path)
    cli("run", study, "--out", out)
    manifest = out / "mechopt.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {part: {"study": {}, "versions": None}[part]}))
    for outcome in (cli("run", study, "--out", out), cli("report", out)):
        assert outcome.status == 2 and "mechopt.json: this file is damaged" in outcome.stderr
    assert "results/" + study.stem in cli("report", study).stderr


def test_table_says_whether_the_answer_is_proven(tmp_path):
    proven = cli("run", write_study(tmp_path), "--out", tmp_path / "a").stdout
    header, first = proven.splitlines()[1:3]
    assert header.split() == ["trial", "mass", "width", "height", "ribs", "stress"]
    assert float(first.split()[1]) == pytest.approx(min(feasible_steps().values())) and "Proven" in proven
    study = write_study(tmp_path, beams.CONTINUOUS, search="evaluations = 500")
    assert "Not proven" in cli("run", study, "--out", tmp_path / "b").stdout
