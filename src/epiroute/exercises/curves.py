"""Lines that look grown rather than drawn. All are rows of x, y in km."""

import numpy as np
from numpy.typing import ArrayLike

from epiroute.arrays import Floats


def length_km(line: Floats) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())


def left_of(direction: Floats) -> Floats:
    """Return the unit vector, or one for each row, at right angles to the left."""
    return np.asarray(direction[..., ::-1] * (-1, 1) / np.linalg.norm(direction, axis=-1, keepdims=True))


def spline(points: ArrayLike, step_km: float) -> Floats:
    """Return the Catmull-Rom curve through the points, each of which is one of its vertices."""
    given = np.asarray(points, np.float64)
    slopes = np.gradient(given, axis=0)
    parts = []
    for start, end, leaving, arriving in zip(given, given[1:], slopes, slopes[1:], strict=False):
        t = np.linspace(0, 1, int(np.hypot(*(end - start)) / step_km), endpoint=False)[:, None]
        ease = t * t * (3 - 2 * t)
        parts.append(start + ease * (end - start) + t * (1 - t) * ((1 - t) * leaving - t * arriving))
    return np.vstack([*parts, given[-1]])


def meander(rng: np.random.Generator, line: Floats, wavelength_km: float, swing_km: float) -> Floats:
    """Return the line swung from side to side, with its ends where they were."""
    t = np.linspace(0, 1, len(line))
    waves = length_km(line) / wavelength_km * np.array([0.45, 1, 1.9]) * rng.uniform(0.75, 1.25, 3)
    sideways = np.sin(2 * np.pi * (np.outer(t, waves) + rng.random(3))) @ (1, 0.6, 0.25)
    sideways *= swing_km * np.abs(np.sin(np.pi * t)) ** 0.8
    swung = line + left_of(np.gradient(line, axis=0)) * sideways[:, None]
    swung[[0, -1]] = line[[0, -1]]
    return np.asarray(swung)


def winding(rng: np.random.Generator, start: Floats, end: Floats, step_km: float = 0.08) -> Floats:
    """Return a lane from one point to another."""
    span_km = float(np.hypot(*(end - start)))
    straight = np.linspace(start, end, max(4, int(span_km / step_km)))
    return meander(rng, straight, max(0.6, span_km * 0.7), span_km * rng.uniform(0.02, 0.09))
