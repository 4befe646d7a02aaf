import numpy as np
import pytest

from tests.report.folders import DWELL, beam_study, store


@pytest.fixture(scope="session")
def beams(tmp_path_factory):
    """Trial 10·i + 2·j + k has width 1 + i, height 2 + 2·j, and the k-th grade. The best is 9, with mass 5."""
    home = tmp_path_factory.mktemp("beams")
    return store(home / "a:b", beam_study(home), range(1, 6), range(2, 11, 2), (0, 1), complete=True)


@pytest.fixture(scope="session")
def front(tmp_path_factory):
    """Trial j has height 1 + j/10, and minimises it and 1/height, up to 9: the knee is at 3."""
    home = tmp_path_factory.mktemp("front")
    parameters = {"width": 1, "height": {"min": 1, "max": 9}}
    study = beam_study(home, parameters=parameters, goal={"minimize": ["mass", "1 / max(mass, 0)"]})
    return store(home / "front", study, np.linspace(1, 9, 81))


@pytest.fixture(scope="session")
def dwells(tmp_path_factory):
    return store(tmp_path_factory.mktemp("dwells") / "dwells", DWELL, (3, 4), np.linspace(1.05, 1.5, 10))
