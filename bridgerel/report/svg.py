"""Inline SVG for drawings and simple charts, which costs almost nothing beside Matplotlib."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape

INK, GREY, PALE, BLUE = "#1a1a1a", "#707070", "#e4e4e4", "#0b4f8a"
DASHED = "6 4"


class Canvas:
    """In pixels of the printed page, from the top left."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._parts: list[str] = []

    def add(self, tag: str, content: str = "", **attributes: float | str) -> None:
        stated = " ".join(
            f'{key.replace("_", "-")}="{escape(v) if isinstance(v, str) else format(v, ".2f")}"'
            for key, v in attributes.items()
        )
        self._parts.append(f"<{tag} {stated}>{escape(content)}</{tag}>")

    def line(
        self, xs: Iterable[float], ys: Iterable[float], colour: str = INK, **style: float | str
    ) -> None:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        self.add("polyline", "", **{"points": points, "fill": "none", "stroke": colour, **style})

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, edge: str = INK
    ) -> None:
        self.add("rect", x=x, y=y, width=width, height=height, fill=fill, stroke=edge)

    def text(
        self, x: float, y: float, words: str, anchor: str = "middle", upright: bool = False
    ) -> None:
        turn = f"rotate({-90 * upright} {x:.1f} {y:.1f})"
        self.add("text", words, x=x, y=y, text_anchor=anchor, transform=turn)

    def mark(self, x: float, y: float, corners: int, fill: str = INK) -> None:
        """A regular polygon. With many corners it is a dot."""
        angles, radius = 2 * np.pi * np.arange(corners + 1) / corners, 3 + 7 / corners
        self.line(x + radius * np.sin(angles), y - radius * np.cos(angles), fill=fill)

    def markup(self, description: str) -> Markup:
        return Markup(
            f'<svg viewBox="0 0 {self.width:g} {self.height:g}" role="img" font-size="11" '
            f'aria-label="{escape(description)}">{"".join(self._parts)}</svg>'
        )


def round_step(span: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is within `span`."""
    power = 10.0 ** math.floor(math.log10(span))
    return power * max(step for step in (1, 2, 5) if step * power <= span * (1 + 1e-9))


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False

    def fraction(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def ticks(self) -> list[float]:
        if self.log:
            first, last = math.floor(math.log10(self.low)), math.ceil(math.log10(self.high))
            decades = math.log10(self.high / self.low)
            steps = (1, 2, 5) if decades < 2.5 else (1,)
            powers = range(first, last + 1, math.ceil(decades / 8))
            found = [step * 10.0**power for power in powers for step in steps]
        else:
            step = round_step((self.high - self.low) / 3.5)
            found = [step * n for n in range(int(self.low // step), int(self.high // step) + 2)]
        return [tick for tick in found if -1e-9 <= self.fraction(tick) <= 1 + 1e-9]


def _tick(value: float) -> str:
    if 0 < abs(value) < 0.01:
        return f"{value:.0e}".replace("e-0", "e-")
    return f"{value:,.6g}".replace("-", "−")


class Chart(Canvas):
    """A canvas with two axes. `right` leaves room for a key."""

    def __init__(self, width: float, height: float, x: Axis, y: Axis, right: float = 16) -> None:
        super().__init__(width, height)
        self._axes = x, y
        self.left, self.right, self.top, self.bottom = 66.0, width - right, 10.0, height - 38
        for tick in x.ticks():
            self.line([self.x(tick)] * 2, [self.top, self.bottom], PALE)
            self.text(self.x(tick), self.bottom + 15, _tick(tick))
        for tick in y.ticks():
            self.line([self.left, self.right], [self.y(tick)] * 2, PALE)
            self.text(self.left - 5, self.y(tick) + 4, _tick(tick), "end")
        self.line([self.left, self.left, self.right], [self.top, self.bottom, self.bottom])
        self.text((self.left + self.right) / 2, height - 5, x.label)
        self.text(12, (self.top + self.bottom) / 2, y.label, upright=True)

    def x(self, value: float) -> float:
        return self.left + self._axes[0].fraction(value) * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom + self._axes[1].fraction(value) * (self.top - self.bottom)

    def curve(
        self, xs: Iterable[float], ys: Iterable[float], colour: str = INK, **style: float | str
    ) -> None:
        self.line(map(self.x, xs), map(self.y, ys), colour, **style)


@dataclass(frozen=True)
class Drawing:
    """A `wide` one takes the page's width, and the others half of it."""

    canvas: Canvas
    caption: str

    @property
    def wide(self) -> bool:
        return self.canvas.width > 400

    @property
    def svg(self) -> Markup:
        return self.canvas.markup(self.caption.partition(". ")[0])
