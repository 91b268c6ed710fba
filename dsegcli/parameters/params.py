"""All the parameters as one record, and setting them by name."""

import numbers
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from dsegcli.errors import InputError
from dsegcli.parameters import cycles, layers, orders, plans, vertices
from dsegcli.parameters.declaration import Declared

_SWITCH_WORDS = {"on": True, "true": True, "1": True, "off": False, "false": False, "0": False}


class Params(NamedTuple):
    """A parameter's name is its path here, such as `annealing.block_share`."""

    steps: plans.Steps = plans.Steps()
    rounds: plans.Rounds = plans.Rounds()
    fas: plans.Fas = plans.Fas()
    sprint: plans.Sprint = plans.Sprint()
    streamed: plans.Streamed = plans.Streamed()
    fvs: vertices.Fvs = vertices.Fvs()
    segment: layers.Segment = layers.Segment()
    temperatures: orders.Temperatures = orders.Temperatures()
    annealing: orders.Annealing = orders.Annealing()
    population: orders.Population = orders.Population()
    islands: orders.Islands = orders.Islands()
    multilevel: orders.Multilevel = orders.Multilevel()
    scales: plans.Scales = plans.Scales()
    dense: orders.Dense = orders.Dense()
    bp: layers.Bp = layers.Bp()
    bpr: layers.Bpr = layers.Bpr()
    packing: cycles.Fractional = cycles.Fractional()
    covering: cycles.Covering = cycles.Covering()
    halves: cycles.Halves = cycles.Halves()
    subsets: cycles.Subsets = cycles.Subsets()
    vertex_annealing: vertices.VertexAnnealing = vertices.VertexAnnealing()


class Parameter(NamedTuple):
    """A row of `dsegcli params`. The meaning says what it does, and how it was chosen."""

    name: str
    default: bool | int | float
    meaning: str


def declared() -> dict[str, Declared]:
    records = Params._field_defaults.items()
    return {
        f"{record}.{field}": each
        for record, kind in records
        for field, each in kind.declared.items()
    }


def params_with(settings: Mapping[str, object] | Iterable[str]) -> Params:
    """Return the defaults, but for these values: by name, or as texts of the form NAME=VALUE."""
    if not isinstance(settings, Iterable):
        raise InputError(f"param must be a dictionary, or texts NAME=VALUE; got {settings!r}")
    if not isinstance(settings, Mapping):
        settings = dict(map(_split, [settings] if isinstance(settings, str) else settings))
    known, params = declared(), Params()
    for name, given in settings.items():
        if name not in known:
            import difflib

            near = [each for each in known if each.endswith(f".{name}")]
            near = near or difflib.get_close_matches(str(name), known, 1)
            advice = f"did you mean {' or '.join(near)}? " * bool(near)
            raise InputError(f"there is no parameter {name!r}; {advice}`dsegcli params` lists them")
        record, field = name.split(".")
        old = getattr(params, record)
        changed = type(old)(**vars(old) | {field: _checked(name, given, known[name])})
        params = params._replace(**{record: changed})
    return params


def _split(setting: str) -> tuple[str, str]:
    name, equals, value = str(setting).partition("=")
    if not equals:
        raise InputError(f"a parameter is set as NAME=VALUE; got {setting!r}")
    return name.strip(), value


def _checked(name: str, given: object, about: Declared) -> bool | int | float:
    kind, text = type(about.default), str(given).strip().lower()
    if kind is bool and text in _SWITCH_WORDS:
        return _SWITCH_WORDS[text]
    if kind is not bool and isinstance(given, str | numbers.Real):
        with suppress(ValueError):
            if about.least <= (value := float(text)) <= about.most and kind(value) == value:
                return kind(value)
    noun = "a whole number" if kind is int else "a number"
    wanted = "on or off" if kind is bool else f"{noun} from {about.least:g} to {about.most:g}"
    raise InputError(f"{name} must be {wanted}; got {given!r}")
