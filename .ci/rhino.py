#!/usr/bin/env python3
"""Writes .3dm files of Rhino 2 to 8 with rhino3dm, and requires unknot to read from them what rhino3dm does.

    rhino.py UNKNOT [FOLDER]

The files are kept in FOLDER, if one is named. Exits 1 if a check fails.
"""

from __future__ import annotations

import importlib
import json
import math
import re
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# Its stubs lack most of its methods.
r: Any = importlib.import_module("rhino3dm")
P, V = r.Point3d, r.Vector3d

VERSIONS = range(2, 9)
# How far a point of rhino3dm's may be from unknot's model, in millimetres.
ON_MODEL = 1e-4
# The fraction by which a mesh may fall short of a curved area or volume.
MESHED = 5e-3


@dataclass
class Case:
    """A file, and what is known of it in millimetres."""

    file: Any
    # The objects as they lie in the world.
    placed: list[Any]
    area: float | None = None
    volume: float | None = None
    millimetres: float = 1.0
    since: int = 2
    # Patterns for the notes on reading, and for the STEP file that is written.
    notes: list[str] = field(default_factory=list)
    step: list[str] = field(default_factory=list)


class Mismatch(Exception):
    pass


def require(holds: bool, message: str) -> None:
    if not holds:
        raise Mismatch(message)


def new_file() -> Any:
    file = r.File3dm()
    file.Settings.ModelUnitSystem = r.UnitSystem.Millimeters
    file.Layers.AddLayer("Default", (0, 0, 0, 255))
    return file


def attributes(**values: Any) -> Any:
    made = r.ObjectAttributes()
    for key, value in values.items():
        setattr(made, key, value)
    return made


def moved(shape: Any, transform: Any) -> Any:
    copy = shape.Duplicate()
    copy.Transform(transform)
    return copy


def single(shape: Any, area: float | None = None, volume: float | None = None) -> Case:
    """One object, turned off the axes."""
    file = new_file()
    shape = moved(shape, r.Transform.Rotation(0.7, V(1, 2, 3), P(5, -4, 9)))
    file.Objects.Add(shape, attributes())
    return Case(file, [shape], area, volume)


def polyline(*corners: tuple[float, float]) -> Any:
    return r.PolylineCurve([P(x, y, 0) for x, y in corners])


def circle(x: float, y: float, radius: float) -> Any:
    return r.ArcCurve.CreateFromCircle(r.Circle(P(x, y, 0), radius))


def slot() -> Any:
    """Two lines of 20 and two half circles of radius 5, the last pair in a polycurve of their own."""
    whole, half = r.PolyCurve(), r.PolyCurve()
    whole.Append(r.Line(P(0, -5, 0), P(20, -5, 0)))
    whole.Append(r.Arc(P(20, -5, 0), P(25, 0, 0), P(20, 5, 0)))
    half.Append(r.Line(P(20, 5, 0), P(0, 5, 0)))
    half.Append(r.Arc(P(0, 5, 0), P(-5, 0, 0), P(0, -5, 0)))
    whole.AppendSegment(half)
    return whole


def box() -> Any:
    return r.Brep.CreateFromBoundingBox(r.BoundingBox(0, 0, 0, 2, 3, 4))


def extrusion(outer: Any, holes: tuple[Any, ...] = (), *, capped: bool = True) -> Any:
    made = r.Extrusion()
    made.SetPathAndUp(P(0, 0, 0), P(0, 0, 30), V(0, 1, 0))
    require(made.SetOuterProfile(outer, capped) and all(map(made.AddInnerProfile, holes)), "rhino3dm refuses a profile")
    return made


def revolved(profile: Any, start: float, end: float) -> Any:
    return r.RevSurface.Create(profile, r.Line(P(0, 0, 0), P(0, 1, 0)), start, end)


def wavy(*, periodic: bool) -> Any:
    points = [P((9 + k % 2 * 3) * math.cos(k * math.pi / 4), 9 * math.sin(k * math.pi / 4), 0) for k in range(8)]
    return r.NurbsCurve.Create(periodic, 3, points)


def shapes() -> Iterator[tuple[str, Case]]:
    pi, ball = math.pi, r.Sphere(P(1, 2, 3), 5)
    slot_area, slot_length = 200 + 25 * pi, 40 + 10 * pi
    yield "box", single(box(), 52, 24)
    flipped = box()
    flipped.Flip()
    yield "box-mirrored", single(moved(flipped, r.Transform.Mirror(r.Plane.WorldXY())), 52)
    yield "sphere", single(ball.ToBrep(), 100 * pi, 500 * pi / 3)
    yield "sphere-nurbs", single(ball.ToNurbsSurface(), 100 * pi)
    yield "sphere-quads", single(r.Brep.CreateQuadSphere(ball), 100 * pi, 500 * pi / 3)
    yield "cylinder", single(r.Cylinder(r.Circle(3), 8).ToBrep(True, True), 66 * pi, 72 * pi)
    cone = revolved(r.LineCurve(P(3, 0, 0), P(0, 4, 0)), 0, 2 * pi)
    yield "cone", single(r.Brep.CreateFromRevSurface(cone, True, True), 24 * pi, 12 * pi)
    yield "torus", single(r.Brep.CreateFromSurface(revolved(circle(10, 0, 2), 0, 2 * pi)), 80 * pi**2, 80 * pi**2)
    yield "bend", single(revolved(circle(10, 0, 2), 0.4, 2.4), 80 * pi)
    ring = revolved(moved(slot(), r.Transform.Translation(9, 0, 0)), 1, 3)
    yield "ring", single(r.Brep.CreateFromSurface(ring), 38 * slot_length)
    yield "plane", single(r.PlaneSurface(r.Plane.WorldXY(), r.Interval(1, 4), r.Interval(-2, 5)), 21)
    yield "plate", single(r.Brep.CreateTrimmedPlane(r.Plane.WorldXY(), slot()), slot_area)
    yield "plate-wavy", single(r.Brep.CreateTrimmedPlane(r.Plane.WorldXY(), wavy(periodic=True)))
    yield "wall", single(extrusion(polyline((0, 0), (3, 4), (3, 9)), capped=False), 300)
    yield "wall-wavy", single(extrusion(wavy(periodic=False), capped=False))
    yield "tube", single(extrusion(circle(0, 0, 2), capped=False), 120 * pi)
    yield "bar-wavy", single(extrusion(wavy(periodic=True)))
    holes = (circle(0, 0, 2), polyline((10, -1), (14, -1), (14, 1), (10, 1), (10, -1)))
    section, border = slot_area - 4 * pi - 8, slot_length + 4 * pi + 12
    bored = extrusion(slot(), holes)
    yield "bored", single(bored, 2 * section + 30 * border, 30 * section)
    yield "bored-brep", single(bored.ToBrep(False), 2 * section + 30 * border, 30 * section)
    mitred = extrusion(circle(0, 0, 2))
    mitred.MiterPlaneNormalAtStart = V(0.6, 0, 0.8)
    mitred.MiterPlaneNormalAtEnd = V(0, -0.28, 0.96)
    yield "mitred", single(mitred, 120 * pi + 4 * pi / 0.8 + 4 * pi / 0.96, 120 * pi)


def units() -> Iterator[tuple[str, Case]]:
    for name, size in [("Inches", 25.4), ("Meters", 1e3), ("Yards", 914.4), ("Decimeters", 100)]:
        case = single(box(), 52 * size**2, 24 * size**3)
        case.file.Settings.ModelUnitSystem = getattr(r.UnitSystem, name)
        case.millimetres = size
        yield name.lower(), case


def blocks() -> Case:
    """A block placed twice in another, which is placed turned, mirrored and stretched; and one that is not placed."""
    file, placed = new_file(), []
    file.Settings.ModelUnitSystem = r.UnitSystem.Centimeters

    def define(name: str, members: tuple[Any, ...]) -> Any:
        styles = tuple(attributes() for _ in members)
        index = file.InstanceDefinitions.Add(name, "", "", "", P(0, 0, 0), members, styles)
        return file.InstanceDefinitions[index].Id

    inner = [r.Transform.Translation(0, 0, 0), r.Transform.Translation(10, 0, 0)]
    brick = define("brick", (box(),))
    define("spare", (r.Sphere(P(0, 0, 0), 50).ToBrep(),))
    pair = define("pair", tuple(r.InstanceReference(brick, transform) for transform in inner))
    for outer in [
        r.Transform.Rotation(1, V(0, 1, 1), P(0, 40, 0)),
        r.Transform.Mirror(P(0, 0, -9), V(0, 0, 1)),
        r.Transform.Scale(r.Plane(P(0, -30, 0), V(0, 0, 1)), 1, 2, 1.5),
    ]:
        file.Objects.AddInstanceObject(r.InstanceReference(pair, outer))
        placed += [moved(moved(box(), transform), outer) for transform in inner]
    step = [r"PRODUCT\('[^']*','brick'", r"PRODUCT\('[^']*','pair'"]
    return Case(file, placed, volume=2 * 24_000 * (1 + 1 + 3), millimetres=10, since=3, step=step)


def appearance() -> Case:
    """Names, layers, colours and hidden objects, among things that are no surfaces."""
    file, placed = new_file(), []
    body = file.Layers.AddLayer("Body", (255, 0, 51, 255))
    trim = r.Layer()
    trim.Name, trim.ParentLayerId, trim.Color, trim.Visible = "Trim", file.Layers[body].Id, (0, 102, 0, 255), False
    material = r.Material()
    material.DiffuseColor = (51, 51, 204, 255)
    styles = [
        attributes(Name="Tür", LayerIndex=body, Url="a", WireDensity=3, PlotWeight=0.5, CastsShadows=False),
        attributes(Name="sill", LayerIndex=file.Layers.Add(trim)),
        attributes(ObjectColor=(204, 153, 0, 255), ColorSource=r.ObjectColorSource.ColorFromObject, Visible=False),
        attributes(
            MaterialIndex=file.Materials.Add(material),
            MaterialSource=r.ObjectMaterialSource.MaterialFromObject,
            ColorSource=r.ObjectColorSource.ColorFromMaterial,
        ),
    ]
    for k, style in enumerate(styles):
        placed.append(moved(box(), r.Transform.Translation(5 * k, 0, 0)))
        placed[-1].SetUserString("part", "A-1")
        style.SetUserString("owner", "B")
        style.AddToGroup(0)
        file.Objects.Add(placed[-1], style)
    mesh = r.Mesh()
    for k in range(300):
        mesh.Vertices.Add(k, k % 2, 0)
        if k > 1:
            mesh.Faces.AddFace(k - 2, k - 1, k)
    file.Objects.AddMesh(mesh, attributes(Name="scan"))
    file.Objects.AddCurve(slot())
    file.Objects.AddPoint(1, 2, 3)
    file.Objects.AddTextDot("look", P(0, 0, 0))
    colours = [r"1\.0*,0\.0*,0\.2", r"0\.0*,0\.4\d*,0\.", r"0\.8\d*,0\.6\d*,0\.", r"0\.2\d*,0\.2\d*,0\.8"]
    step = [rf"COLOUR_RGB\('',{colour}" for colour in colours]
    # For Rhino 4, a number is put after the name of a sublayer.
    step += [r"LAYER_ASSIGNMENT\('Body::Trim( \(\w+\))?'", r"BREP\('T\\X2\\00FC\\X0\\r'", "INVISIBILITY"]
    # The mesh holds only the two that are visible.
    return Case(file, placed, 2 * 52, 2 * 24, since=4, notes=["`scan`.* mesh", "1 × curve", "1 × point"], step=step)


def subd() -> Case:
    case = single(box(), 52, 24)
    case.file.Objects.Add(r.SubD(), attributes(Name="blob"))
    case.since, case.notes = 7, ["`blob`.* SubD"]
    return case


def samples(shape: Any) -> Iterator[Any]:
    """Points that lie on an object: along its edges, and all over faces that no trim cuts."""
    brep = shape.ToBrep(True) if isinstance(shape, r.Extrusion) else r.Brep.TryConvertBrep(shape)
    shares = (0, 0.13, 0.5, 0.71)

    def along(domain: Any) -> list[float]:
        return [domain.T0 + share * (domain.T1 - domain.T0) for share in shares]

    for k in range(len(brep.Edges)):
        yield from map(brep.Edges[k].PointAt, along(brep.Edges[k].Domain))
    for k in range(len(brep.Faces)):
        if not (face := brep.Faces[k]).IsPlanar():
            yield from (face.PointAt(u, v) for u in along(face.Domain(0)) for v in along(face.Domain(1)))


def measure(stl: bytes) -> tuple[float, float, bool]:
    """The area and the volume of a mesh, and whether it is closed."""
    area = volume = 0.0
    sides: Counter[tuple[tuple[float, ...], tuple[float, ...]]] = Counter()
    for values in struct.iter_unpack("<12fH", stl[84:]):
        a, b, c = values[3:6], values[6:9], values[9:12]
        normal = [(b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]) for i, j in ((1, 2), (2, 0), (0, 1))]
        area += math.hypot(*normal) / 2
        volume += sum(x * n for x, n in zip(a, normal, strict=True)) / 6
        sides.update([(a, b), (b, c), (c, a)])
    return area, volume, all(count == sides[b, a] for (a, b), count in sides.items())


def check(unknot: str, case: Case, path: Path, version: int) -> None:
    def run(*arguments: str | Path) -> str:
        done = subprocess.run([unknot, *arguments], capture_output=True, text=True, timeout=120, check=False)
        require(done.returncode == 0, done.stderr)
        return done.stdout

    require(case.file.Write(str(path), version), "rhino3dm cannot write it")
    points = [[case.millimetres * x for x in (p.X, p.Y, p.Z)] for shape in case.placed for p in samples(shape)]
    problem, stl, step = (path.with_suffix(suffix) for suffix in (".json", ".stl", ".step"))
    near = {str(k): {"near": point} for k, point in enumerate(points)}
    problem.write_text(json.dumps({"surfaces": [{"import": path.name}], "points": near}))
    result = json.loads(run("check", problem, "--json"))
    off = max(math.dist(point, result["points"][str(k)]["at"]) for k, point in enumerate(points))
    require(off <= ON_MODEL, f"a point of it is {off} mm off the model")
    notes = [warning["message"] for warning in result["warnings"] if warning["kind"] == "import"]
    require(bool(case.notes) == bool(notes), f"the notes are {notes}")

    run("solve", problem, "-o", stl)
    area, volume, closed = measure(stl.read_bytes())
    for what, found, expected in [("area", area, case.area), ("volume", volume, case.volume)]:
        require(expected is None or abs(found / expected - 1) <= MESHED, f"its {what} is {found}, not {expected}")
    require(closed or case.volume is None, "its mesh is not closed")

    run("solve", problem, "-o", step)
    written = step.read_text().replace("\n", "")
    require(case.volume is None or "MANIFOLD_SOLID_BREP" in written, "it is written as no solid")
    for patterns, text in [(case.notes, "\n".join(notes)), (case.step, written)]:
        missing = [pattern for pattern in patterns if not re.search(pattern, text)]
        require(not missing, f"nothing matches {missing}")


def main(unknot: str, folder: Path) -> int:
    cases = [*shapes(), *units(), ("blocks", blocks()), ("appearance", appearance()), ("subd", subd())]
    trials = [(name, case, version) for name, case in cases for version in VERSIONS if version >= case.since]
    failed = 0
    for name, case, version in trials:
        try:
            check(unknot, case, folder / f"{name}-{version}.3dm", version)
        except Mismatch as mismatch:
            failed += 1
            print(f"FAIL {name}, as Rhino {version}: {mismatch}", flush=True)
    print(f"{len(trials) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(sys.argv[1], Path([*sys.argv, scratch][2])))
