"""Makes a lid with CadQuery's OpenCASCADE bindings, domes its top with unknot, and reads the solid back.

pip install cadquery-ocp
python domed_lid.py FOLDER
"""

import sys
from pathlib import Path

from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopoDS import TopoDS_Shape

import unknot

LENGTH, WIDTH, HEIGHT, DOME = 120, 80, 10, 4


def write(solid: TopoDS_Shape, path: Path) -> None:
    writer = STEPControl_Writer()
    writer.Transfer(solid, STEPControl_AsIs)
    if writer.Write(str(path)) != IFSelect_RetDone:
        sys.exit(f"{path} cannot be written")


def read(path: Path) -> TopoDS_Shape:
    reader = STEPControl_Reader()
    if reader.ReadFile(str(path)) != IFSelect_RetDone:
        sys.exit(f"{path} cannot be read")
    reader.TransferRoots()
    return reader.OneShape()


def volume(solid: TopoDS_Shape) -> float:
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, properties, 1e-9)
    return float(properties.Mass())


def dome(model: Path) -> unknot.Deformed:
    """Lifts the middle of the top, and keeps every other face where it is."""
    bench = unknot.Workbench.open(model)
    bench.add("points", "middle", near=[LENGTH / 2, WIDTH / 2, HEIGHT])
    top = bench.update().points["middle"].surface
    bench.add("regions", "rest", surface=[name for name in bench.shape.surfaces if name != top])
    bench.add("constraints", "keep", type="hold", region="rest")
    bench.add("constraints", "dome", type="position", point="middle", move={"normal": DOME})
    return bench.problem.solve()


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    flat = BRepPrimAPI_MakeBox(LENGTH, WIDTH, HEIGHT).Shape()
    write(flat, folder / "lid.step")
    dome(folder / "lid.step").save(folder / "domed.step")
    domed = read(folder / "domed.step")
    soundness = "sound" if BRepCheck_Analyzer(domed).IsValid() else "not sound"
    print(f"The volume goes from {volume(flat):.0f} to {volume(domed):.0f} mm³, and the solid is {soundness}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
