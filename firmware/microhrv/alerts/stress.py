"""The stress judgement: a heart rate that stays above the baseline, helped by a rise of NEP."""

from microhrv.compat import const, micropython, ptr32
from microhrv.fixed import zeros

# `microhrv evaluate stress` chooses these two, and the default of stress_rise_pct.
_TUNED_SMOOTHING = const(32)  # beats
_TUNED_NEP_WEIGHT = const(2)  # eighths

_FEWEST = const(7)  # beats for a judgement
# In 0.1 % of the baseline heart rate.
_MOST_FROM_NEP = const(30)  # calm breathing raises NEP too, so it may only tip the scale
_HYSTERESIS = const(10)

# Slots of the state.
_BEATS = const(0)  # since the reset, up to the smoothing
_HR = const(1)  # smoothed, in 5 times the baseline's units, which is 35 times a beat's: up to 840,000
_NEP = const(2)  # likewise, up to 35,000
_HELD = const(3)  # the hysteresis while stressed, else 0
_THRESHOLD = const(4)  # 0.1 % of the baseline heart rate, up to 1500
_SMOOTHING = const(5)
_NEP_WEIGHT = const(6)
_SLOTS = const(7)


class Stress:
    """Judges the smoothed rise of the heart rate plus a share of the smoothed rise of NEP."""

    def __init__(
        self, rise_pct: int, smoothing: int = _TUNED_SMOOTHING, nep_weight: int = _TUNED_NEP_WEIGHT
    ) -> None:
        self._state = state = zeros("i", _SLOTS)
        state[_THRESHOLD] = 1000 + 10 * rise_pct
        state[_SMOOTHING] = smoothing
        state[_NEP_WEIGHT] = nep_weight

    def reset(self) -> None:
        self._state[_BEATS] = self._state[_HELD] = 0

    # Viper takes no class as an annotation: these are a Beat and a Baseline.
    @micropython.viper
    def add(self, beat, baseline) -> object:  # type: ignore[no-untyped-def]  # noqa: ANN001
        """Take a beat that has its indices, and fill in `stressed` if there is a judgement yet."""
        state = ptr32(self._state)
        # A plain mean at first, so that no single beat sets the level.
        beats = state[_BEATS]
        if beats < state[_SMOOTHING]:
            state[_BEATS] = beats = beats + 1
        state[_HR] = hr = (state[_HR] * (beats - 1) + 35 * int(beat.hr) + (beats >> 1)) // beats
        state[_NEP] = nep = (state[_NEP] * (beats - 1) + 35 * int(beat.nep) + (beats >> 1)) // beats
        rest_hr = int(baseline.hr)
        if rest_hr and beats >= _FEWEST:
            score = (nep - 5 * int(baseline.nep)) * state[_NEP_WEIGHT] // (35 * 8)
            if score > _MOST_FROM_NEP:
                score = _MOST_FROM_NEP
            elif score < 0 - _MOST_FROM_NEP:
                score = 0 - _MOST_FROM_NEP
            beat.stressed = stressed = hr * 200 // rest_hr + score + state[_HELD] >= state[_THRESHOLD]
            state[_HELD] = _HYSTERESIS if stressed else 0
