"""The stress judgement: a heart rate that stays above the baseline, and faster breathing."""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from microhrv.alerts.baseline import Baseline

# `microhrv evaluate stress` chooses these two, and the default of stress_rise_pct.
_SMOOTHING = const(32)  # beats
_NEP_WEIGHT = const(2)  # eighths

_FEWEST = const(7)  # beats for a judgement
# In 0.1 % of the baseline heart rate.
_MOST_FROM_NEP = const(30)  # calm breathing raises NEP too, so it may only tip the scale
_HYSTERESIS = const(10)


class Stress:
    """Judges the smoothed rise of the heart rate plus a share of the smoothed rise of NEP."""

    def __init__(self, rise_pct: int, smoothing: int = _SMOOTHING, nep_weight: int = _NEP_WEIGHT) -> None:
        self._threshold = 1000 + 10 * rise_pct
        self._smoothing = smoothing
        self._nep_weight = nep_weight
        self.reset()

    def reset(self) -> None:
        self._beats = 0  # since the reset, up to the smoothing
        self._hr = self._nep = 0  # 5 times the baseline's units, 35 times a beat's: up to 840,000 and 35,000
        self.stressed = False

    def add(self, hr: int, nep: int, baseline: "Baseline") -> "bool | None":
        """Take a beat's indices and give the judgement, if there is one yet."""
        # A plain mean at first, so that no single beat sets the level.
        beats = self._beats
        if beats < self._smoothing:
            self._beats = beats = beats + 1
        self._hr = hr = (self._hr * (beats - 1) + 35 * hr + (beats >> 1)) // beats
        self._nep = nep = (self._nep * (beats - 1) + 35 * nep + (beats >> 1)) // beats
        if beats < _FEWEST or not baseline.hr:
            return None
        score = (nep - 5 * baseline.nep) * self._nep_weight // (35 * 8)
        if score > _MOST_FROM_NEP:
            score = _MOST_FROM_NEP
        elif score < -_MOST_FROM_NEP:
            score = -_MOST_FROM_NEP
        if self.stressed:
            score += _HYSTERESIS
        self.stressed = stressed = score + hr * 200 // baseline.hr >= self._threshold
        return stressed
