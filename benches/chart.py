"""Draws ratios as horizontal bars, in SVG."""

from collections.abc import Mapping

ROW, LABELS, UNIT, PANEL_GAP = 18, 70, 60, 34
MOST = 8


def bars(panels: Mapping[str, Mapping[str, float]]) -> str:
    """One panel for each title, with a bar for each name. A line marks where the peer stands."""
    width, top, parts = LABELS + UNIT * MOST + 60, 0, []
    for title, ratios in panels.items():
        top += PANEL_GAP
        parts.append(f'<text x="8" y="{top - 10}" font-weight="bold">{title}</text>')
        first = top
        for name, ratio in ratios.items():
            length, colour = round(min(ratio, MOST) * UNIT), "#2a7ab0" if ratio >= 1 else "#c8553d"
            parts.append(f'<text x="{LABELS - 6}" y="{top + 12}" text-anchor="end">{name}</text>')
            parts.append(f'<rect x="{LABELS}" y="{top + 2}" width="{length}" height="{ROW - 4}" fill="{colour}"/>')
            parts.append(f'<text x="{LABELS + max(length, UNIT) + 5}" y="{top + 12}">{ratio:.2f}×</text>')
            top += ROW
        parts.append(f'<path d="M{LABELS + UNIT} {first}V{top}" stroke="#222"/>')
    size = f'width="{width}" height="{top + 10}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *parts, "</svg>\n"])
