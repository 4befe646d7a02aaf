import pytest

from optimizer._models import loading
from tests.input.bracket import BRACKET


@pytest.fixture(autouse=True, scope="module")
def bracket_is_built_in():
    builtin = loading.builtin_model
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loading, "builtin_model", lambda name: BRACKET if name == "bracket" else builtin(name))
        yield
