#!/usr/bin/env python3
"""Writes the drinking glass: examples/glass.toml, and the copy that is built into `unknot init`.

The constraints are laid out as in Hu, Kleiner and Pernot (Computer-Aided Design 90, 2017). The shape is ours.
"""

import math
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COPIES = ["examples/glass.toml", "crates/unknot/src/cli/glass.toml"]

# Radius and height of the control points of the cubic profile, from the middle of the base to the rim.
PROFILE = [(0, 0), (14, 0), (27, 0), (33, 2), (34, 13), (37, 30), (43, 54), (47, 82), (48, 106), (48, 120)]
FIXED_ROWS = 6

# The patches anticlockwise from the x axis, so that 1 faces 4 and 2 faces 3.
ORDER = [1, 2, 4, 3]
TARGETS = {1: [55, 0, 120], 2: [0, 44, 120], 3: [0, -44, 120], 4: [-55, 0, 120]}
DISTANCES = {(1, 4): 100, (2, 3): 80}

# The u of the points that hold the patches together, by name.
LEVELS = {"lip": 1.0, "wall": 0.85}


def quarter_circle() -> list[complex]:
    """The quintic that has the unit circle's place, velocity and acceleration at 1 and at i."""
    step = math.pi / 2 / 5
    start = [1 + 0j, 1 + step * 1j, 1 + 2j * step - 1.25 * step**2]
    return start + [complex(point.imag, point.real) for point in reversed(start)]


def arc(radius: float, k: int) -> list[complex]:
    """A row of patch k, centred on an axis. It is rounded before it is turned, so that neighbours stay tangent."""
    scaled = [point * radius / math.sqrt(2) for point in quarter_circle()]
    return [complex(round(p.real, 2), round(p.imag, 2)) * (1 - 1j) * 1j ** ORDER.index(k) for p in scaled]


def number(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"


def constraints() -> list[str]:
    lines = ["  # The round rim, 96 mm across, is to become an oval of 110 by 88 mm."]
    for k, target in TARGETS.items():
        lines.append(f'  {{ name = "pos{k}", type = "position", point = "rim{k}", target = {target} }},')
    lines += ["", "  # These ask for 100 by 80 mm. Each conflicts with the two positions at its ends."]
    for (a, b), value in DISTANCES.items():
        lines.append(f'  {{ name = "dis{a}{b}", type = "distance", points = ["rim{a}", "rim{b}"], value = {value} }},')
    lines += ["", "  # Neighbouring patches meet smoothly, at the lip and on the wall below it."]
    lines += ['  # To hold their whole borders together instead, set `seams = "keep"`.']
    for k in sorted(ORDER):
        for level in LEVELS:
            points = f'points = ["{level}{k}", "{level}{k}-twin"]'
            for name, kind in [("meet", "coincidence"), ("smooth", "tangency")]:
                lines.append(f'  {{ name = "{name}-{level}{k}", type = "{kind}", {points} }},')
    return lines


def points() -> list[str]:
    lines = [f'rim{k} = {{ surface = "side{k}", uv = [1, 0.5] }}' for k in sorted(ORDER)]
    for k in sorted(ORDER):
        before = ORDER[ORDER.index(k) - 1]
        for level, u in LEVELS.items():
            lines.append(f'{level}{k} = {{ surface = "side{k}", uv = [{u:g}, 0] }}')
            lines.append(f'{level}{k}-twin = {{ surface = "side{before}", uv = [{u:g}, 1] }}')
    return lines


def surface(k: int) -> list[str]:
    rows = [", ".join(f"[{number(p.real)}, {number(p.imag)}, {z}]" for p in arc(r, k)) for r, z in PROFILE]
    head = ["[[surfaces]]", f'name = "side{k}"', "degree = [3, 5]", "control_points = ["]
    return [*head, *(f"  [{row}]," for row in rows), "]", ""]


def document() -> list[str]:
    return [
        "# A tumbler of four patches, whose 22 constraints hide two conflicts.",
        "#",
        "#   unknot check glass.toml     what conflicts",
        "#   unknot report glass.toml    the nine ways out, ranked and drawn",
        "#   unknot solve glass.toml --remove dis14,dis23 -o glass.step",
        "",
        "format = 1",
        'name = "Drinking glass"',
        'units = "mm"',
        "",
        f"# The base and the lower wall stay as they are: the first {FIXED_ROWS} rows of control points of every patch.",
        f'fixed = [{{ surface = "*", u = [0, {FIXED_ROWS - 1}] }}]',
        "",
        "constraints = [",
        *constraints(),
        "]",
        "",
        "# u runs from the middle of the base to the rim, and v round the glass. A twin is the same place on the",
        "# neighbouring patch.",
        "[points]",
        *points(),
        "",
        *(line for k in sorted(ORDER) for line in surface(k)),
    ]


if __name__ == "__main__":
    for copy in COPIES:
        (ROOT / copy).write_text("\n".join(document()), encoding="utf-8")
