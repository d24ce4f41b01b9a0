"""Draws speed-ups as an SVG bar chart that reads on light and dark pages."""

from html import escape

from .report import LONG_SUITE
from .results import REFERENCE, SUBJECT, Suite

WIDTH = 720
LABELS_WIDTH = 150
BARS_WIDTH = 510
ROW_HEIGHT = 22
TEXT_COLOUR = "#768390"
BAR_COLOUR = "#2f81f7"


def svg(suites: list[Suite]) -> str:
    groups = [(suite, _bars(suite)) for suite in suites]
    scale = BARS_WIDTH / max([1.0, *(value for _, bars in groups for _, value in bars)])
    shapes = []
    y = 0
    for suite, bars in groups:
        if not bars:
            continue
        y += ROW_HEIGHT
        title = f"{suite.name}: {suite.speedup(SUBJECT):.1f}× the speed of {REFERENCE}"
        shapes.append(_text(LABELS_WIDTH, y, f"{title} (dashed line)", 'font-weight="bold"'))
        top = y + 6
        for name, value in bars:
            y += ROW_HEIGHT
            shapes += [
                _text(LABELS_WIDTH - 8, y, name, 'text-anchor="end"'),
                f'<rect x="{LABELS_WIDTH}" y="{y - 13}" width="{value * scale:.1f}" height="16"'
                f' rx="2" fill="{BAR_COLOUR}"/>',
                _text(LABELS_WIDTH + value * scale + 6, y, f"{value:.1f}×"),
            ]
        shapes.append(
            f'<path d="M{LABELS_WIDTH + scale:.1f} {top}V{y + 6}" stroke="#d29922"'
            ' stroke-width="2" stroke-dasharray="4 3"/>'
        )
        y += ROW_HEIGHT // 2
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y}" role="img"'
        f' viewBox="0 0 {WIDTH} {y}" font-family="sans-serif" font-size="13" fill="{TEXT_COLOUR}">'
    )
    return "\n".join([opening, f"<title>Speed-up over {REFERENCE}</title>", *shapes, "</svg>\n"])


def _bars(suite: Suite) -> list[tuple[str, float]]:
    if len(suite.workloads) > LONG_SUITE:
        mean = suite.speedup(SUBJECT)
        return [(f"{len(suite.workloads)} cases", mean)] if mean else []
    bars = [(w.name, ratio.median) for w in suite.workloads if (ratio := w.speedup(SUBJECT))]
    return sorted(bars, key=lambda bar: -bar[1])


def _text(x: float, y: float, content: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y}" {attributes}>{escape(content)}</text>'
