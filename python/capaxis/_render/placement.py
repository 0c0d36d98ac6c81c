"""Where printed names go beside their points, so that they do not cover each other."""

from dataclasses import dataclass

import numpy as np

from capaxis._render.charts import Panel, Points

# A name's size as a share of a panel's width and height, roughly.
_CHARACTER_WIDTH, _LINE_HEIGHT = 0.013, 0.055
_RADIUS = 0.005
_SIDES = ((1, 1), (1, -1), (-1, 1), (-1, -1), (1, 3), (1, -3), (-1, 3), (-1, -3))


@dataclass(frozen=True)
class Name:
    """``text`` lies right (1) or left (-1) of its point, and ``rise`` half-lines above it."""

    text: str
    x: float
    y: float
    side: int
    rise: int


def placed_names(panel: Panel) -> list[Name]:
    """Give each name in turn the free place that covers the fewest points."""
    scatters = [mark for mark in panel.marks if isinstance(mark, Points)]
    wanted = [
        (text, np.array([x, y]))
        for mark in scatters
        for text, (x, y) in zip(mark.names, _coordinates(mark), strict=False)
        if text in mark.annotated and np.isfinite(x + y)
    ]
    if not wanted:
        return []
    points = np.concatenate([_coordinates(mark) for mark in scatters])
    origin = np.nanmin(points, axis=0)
    extent = np.maximum(np.nanmax(points, axis=0) - origin, np.finfo(float).tiny)
    points = (points - origin) / extent

    names, taken = [], np.empty((0, 4))
    for text, point in wanted:
        boxes = [_box((point - origin) / extent, text, *side) for side in _SIDES]
        best = int(np.argmin([_cost(box, taken, points) for box in boxes]))
        taken = np.vstack([taken, boxes[best]])
        names.append(Name(text, point[0], point[1], *_SIDES[best]))
    return names


def _coordinates(mark: Points) -> np.ndarray:
    return np.column_stack([mark.x, mark.y]).astype(float)


def _box(point: np.ndarray, text: str, side: int, rise: int) -> np.ndarray:
    """Left, bottom, right and top."""
    ends = point[0] + side * _CHARACTER_WIDTH * np.array([0.5, len(text) + 0.5])
    bottom = point[1] + (rise - 1) * _LINE_HEIGHT / 2
    return np.array([ends.min(), bottom, ends.max(), bottom + _LINE_HEIGHT])


def _cost(box: np.ndarray, taken: np.ndarray, points: np.ndarray) -> int:
    covered_names = np.all((taken[:, :2] < box[2:]) & (box[:2] < taken[:, 2:]), axis=1)
    covered_points = np.all((box[:2] - _RADIUS < points) & (points < box[2:] + _RADIUS), axis=1)
    is_outside = box[:2].min() < -0.05 or box[2:].max() > 1.05
    return int(100 * (covered_names.sum() + is_outside) + covered_points.sum())
