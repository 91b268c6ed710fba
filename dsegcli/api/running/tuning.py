"""From a preset and the tuning keywords, to a method and its settings."""

from typing import Any

from dsegcli.api import checks
from dsegcli.choices import PRESET_METHODS, PRESETS
from dsegcli.errors import InputError
from dsegcli.parameters.paper import Tuning, tuning_for


def method_and_tuning(
    command: str, method: str, preset: str | None, **given: Any
) -> tuple[str, Tuning]:
    """`given` holds the fields of Tuning, with None where the caller has not chosen."""
    for name in ("beta", "eta", "fraction"):
        checks.positive(name, given[name])
    checks.whole("sweeps", given["sweeps"], 1)
    if given["damping"] is not None and not 0 <= given["damping"] < 1:
        raise InputError(f"damping must be from 0 to below 1; got {given['damping']!r}")
    if preset is not None:
        checks.one_of("preset", preset, PRESETS)
        suited = PRESET_METHODS[command]
        method = suited[0] if method == "auto" else method
        checks.one_of("with a preset, method", method, suited)
    return method, tuning_for(preset, given)
