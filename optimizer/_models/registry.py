"""The built-in models by name. Each is imported only when it is asked for."""

from importlib import import_module

from optimizer._base.errors import InputError, suggestion
from optimizer._models.contract import Model

# A model is the attribute of its module that bears its name in capitals. `mechopt new NAME` copies studies/NAME.toml.
_MODULES = {
    "planetary": "gears",
    "two_suns": "gears",
    "two_rings": "gears",
    "wolfrom": "gears",
    "dwell": "dwell",
    "four_bar": "four_bar",
    "slider_crank": "slider_crank",
    "linkage": "linkage",
    "sewing_feed": "sewing_feed",
    "cam": "cam",
    "cam_run_out": "cam_run_out",
    "hoist": "hoist",
    "cutter": "cutter",
    "cathode": "cathode",
    "wall_corner": "wall_corner",
    "wall_section": "wall_section",
}
BUILTIN_NAMES = tuple(_MODULES)


def builtin_model(name: str) -> Model:
    if name not in _MODULES:
        raise InputError(
            f'there is no model {name!r}. {suggestion(name, _MODULES)} Name a model of your own as "file.py:function".'
        )
    return getattr(import_module(f"optimizer._models.builtin.{_MODULES[name]}"), name.upper())
