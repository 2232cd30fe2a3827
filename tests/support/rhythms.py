"""Fast rhythms for the faint warning, as lists of intervals in ms."""

import math
import random


def regular(seconds, mean=600):
    return [round(mean + 12 * math.sin(at * mean / 640)) for at in range(seconds * 1000 // mean)]


def erratic(seconds, mean=600, noise=35):
    generator = random.Random(2)
    return [round(generator.gauss(mean, noise)) for _ in range(seconds * 1000 // mean)]
