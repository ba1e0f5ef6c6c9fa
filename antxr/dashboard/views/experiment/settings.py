"""Settings that come with a measurement or an antenna, and that go again when it does."""

import xarray as xr

import antxr as ax

from ....plots._drawing.quantities import is_noise
from ...controls.examples import example_values, preset_values
from ...controls.form import Form, Values

WIND = "wind-tnr"
_WIND_FILES = "wi_h1_wav"
_WIND_FILE, _WIND_ANTENNA, _NOISE = "wind-file", "wind-antenna", "noise"
_REASONS = {_WIND_FILE: "Wind's file", _WIND_ANTENNA: "Wind's antenna", _NOISE: "the noise"}
# These choose the measurement and how it is shown, so nothing brings them.
_NEVER_BROUGHT = ("brought", "source", "fitted", "form", "sweep", "first", "last")
_ANTENNA = ("antenna", "length", "radius")
_BAND = ("fit_from", "fit_to")


class BroughtSettings:
    """Remembers why the page, and not the visitor, set some controls. The address holds that."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._reason = form.hidden("brought")
        self._before: Values = {}

    def for_example(self, name: str) -> None:
        self._bring(name)

    def for_antenna(self, measurement_is_noise: bool) -> None:
        """Wind's antenna brings that receiver's recipe, for as long as it is chosen."""
        if self._form["antenna"] == WIND:
            self._bring(_WIND_ANTENNA)
        elif self._reason.value == _WIND_ANTENNA:
            self._bring(_NOISE if measurement_is_noise else "")

    def for_measurement(self, measurement: xr.Dataset) -> str:
        """Sets up for a measurement that is no example. Returns a sentence on what went."""
        old, new = self._reason.value, ""
        if is_noise(measurement):
            name = str(measurement.attrs.get("source_file", "")).lower()
            new = _WIND_FILE if name.startswith(_WIND_FILES) else _NOISE
        if new and old in (new, _WIND_ANTENNA):
            self._form.update({"electrons": "warm"})
            return ""
        taken_back = self._bring(new)
        if not taken_back:
            return ""
        return f"The settings that came with {_REASONS.get(old, 'the example')} are undone."

    def _values(self, reason: str) -> Values:
        """What this reason sets."""
        if reason == _NOISE:
            return {"electrons": "warm"}
        if reason in (_WIND_FILE, _WIND_ANTENNA):
            own = preset_values(WIND)
        elif reason in ax.examples():
            own = example_values(reason)
        else:
            return {}
        return {
            key: own.get(key, default)
            for key, default in self._form.defaults().items()
            if key not in _NEVER_BROUGHT
        }

    def _bring(self, reason: str) -> bool:
        """Takes back what the last reason set, and sets this one's. Tells whether any went."""
        taken_back = self._take_back()
        self._before = self._form.values()
        self._form.update(self._values(reason))
        self._reason.value = reason
        return taken_back

    def _take_back(self) -> bool:
        """Restores each control that the visitor has not changed since it was brought."""
        now, brought = self._form.values(), self._values(self._reason.value)
        untouched = {key for key, text in brought.items() if now[key] == text}
        # An antenna's name and size belong together, and so do the two ends of a band.
        if not untouched.issuperset(_ANTENNA):
            untouched -= set(_ANTENNA)
        if untouched & set(_BAND):
            untouched |= set(_BAND)
        before = self._form.defaults() | self._before
        self._form.update({key: before[key] for key in untouched})
        return self._form.values() != now

    def forget(self) -> None:
        """Called when an address sets the controls. What went before it is then not known."""
        self._before = {}
