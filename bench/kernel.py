"""The peer of `init` and `solve`: OpenCASCADE reading a model and writing it. It also makes the large models."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS


def write(shape: Any, path: Path) -> None:
    """Writes STEP, and says nothing."""
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    writer = STEPControl_Writer()
    writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(path))


def grille(holes: int, path: Path) -> None:
    """Writes a plate with so many holes in two rows along one side, and every edge rounded."""
    shape = BRepPrimAPI_MakeBox(10 * holes + 20, 400, 8).Shape()
    for k in range(holes):
        axis = gp_Ax2(gp_Pnt(20 + 20 * (k // 2), 20 + 20 * (k % 2), -1), gp_Dir(0, 0, 1))
        shape = BRepAlgoAPI_Cut(shape, BRepPrimAPI_MakeCylinder(axis, 5, 10).Shape()).Shape()
    fillet, edges = BRepFilletAPI_MakeFillet(shape), TopExp_Explorer(shape, TopAbs_EDGE)
    while edges.More():
        fillet.Add(1.5, TopoDS.Edge(edges.Current()))
        edges.Next()
    write(fillet.Shape(), path)


def copy_seconds(model: Path, output: Path) -> float:
    """The time to read a STEP or IGES file, and write it as STEP."""
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    start = time.perf_counter()
    reader = IGESControl_Reader() if model.suffix.lower() in (".igs", ".iges") else STEPControl_Reader()
    reader.ReadFile(str(model))
    if not reader.TransferRoots():
        raise RuntimeError(f"OpenCASCADE finds nothing in {model}")
    write(reader.OneShape(), output)
    return time.perf_counter() - start
