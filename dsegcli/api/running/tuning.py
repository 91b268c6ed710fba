"""From a preset and the tuning keywords, to a method and its settings."""

from typing import Any

from dsegcli.api import checks
from dsegcli.choices import PRESET_METHODS, PRESETS
from dsegcli.errors import InputError
from dsegcli.parameters.paper import TUNING_OPTIONS, Tuning, tuning_for


def method_and_tuning(command: str, arguments: dict[str, Any]) -> tuple[str, Tuning]:
    """Of a public function's arguments, the tuning ones are None unless the caller has chosen."""
    method, preset = arguments["method"], arguments["preset"]
    given = {name: arguments[name] for name in TUNING_OPTIONS}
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
