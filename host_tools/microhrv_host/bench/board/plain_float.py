"""The four indices as one would first write them in MicroPython: floats and lists. The baseline."""

import math


def nep(rr: "list[float]") -> float:
    extremes = 0
    for i in range(1, len(rr) - 1):
        if (rr[i] - rr[i - 1]) * (rr[i + 1] - rr[i]) < 0:
            extremes += 1
    return extremes / (len(rr) - 2)


def cvrr(rr: "list[float]") -> float:
    mean = sum(rr) / len(rr)
    return 100 * math.sqrt(sum((value - mean) ** 2 for value in rr) / len(rr)) / mean


def rsap(rr: "list[float]") -> float:
    total = time = 0.0
    peak = peak_time = None
    for i in range(1, len(rr) - 1):
        time += rr[i]
        if (rr[i] - rr[i - 1]) * (rr[i + 1] - rr[i]) < 0:
            if peak is not None and peak_time is not None and 2500 <= 2 * (time - peak_time) <= 1000 / 0.15:
                total += ((rr[i] - peak) / 2) ** 2
            peak, peak_time = rr[i], time
    return total


def resample(times: "list[float]", rr: "list[float]", end: float) -> "list[float]":
    """A natural cubic spline at the 360 half seconds up to `end`."""
    count = len(rr)
    carry = [0.0] * count
    curve = [0.0] * count
    for i in range(1, count - 1):
        before, after = times[i] - times[i - 1], times[i + 1] - times[i]
        pivot = 2 * (before + after) - before * carry[i - 1]
        bend = 6 * ((rr[i + 1] - rr[i]) / after - (rr[i] - rr[i - 1]) / before)
        carry[i] = after / pivot
        curve[i] = (bend - before * curve[i - 1]) / pivot
    for i in range(count - 2, 0, -1):
        curve[i] -= carry[i] * curve[i + 1]
    series = []
    i = 0
    for point in range(360):
        time = max(end - 500 * (359 - point), times[0])
        while times[i + 1] < time:
            i += 1
        span = times[i + 1] - times[i]
        b = (time - times[i]) / span
        a = 1 - b
        bow = ((a * a * a - a) * curve[i] + (b * b * b - b) * curve[i + 1]) * span * span / 6
        series.append(a * rr[i] + b * rr[i + 1] + bow)
    return series


def arv(series: "list[float]") -> float:
    count = len(series)
    mean = sum(series) / count
    x = [value - mean for value in series]
    covariance = []
    for lag in range(21):
        total = 0.0
        for i in range(count - lag):
            total += x[i] * x[i + lag]
        covariance.append(total / count)
    error = covariance[0]
    model: list[float] = []
    scores = []
    for order in range(1, 21):
        k = (covariance[order] - sum(model[i] * covariance[order - 1 - i] for i in range(order - 1))) / error
        model = [model[i] - k * model[order - 2 - i] for i in range(order - 1)] + [k]
        error *= 1 - k * k
        scores.append((error * (count + order + 1) / (count - order - 1), error))
    return min(scores)[1] / covariance[0]
