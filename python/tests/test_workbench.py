"""`Workbench`."""

from pathlib import Path
from typing import Any

import pytest
from conftest import Command, printed

import unknot


def test_a_way_out_is_previewed_taken_and_saved(glass: str, command: Command) -> None:
    bench, before = unknot.Workbench.open(glass), Path(glass).read_text()
    ways = bench.ways_out().configurations
    assert (bench.is_solved, bench.summary) == (False, None)
    assert [own.name for own in bench.constraints if own.status == "in-conflict"][-2:] == ["dis14", "dis23"]
    index = [way.remove for way in ways].index(["dis14", "dis23"])
    preview = bench.preview(index)
    assert preview is not None and preview.points["rim2"] == pytest.approx([0, 44, 120], abs=1e-3)

    bench.disable("dis14")
    bench.amend("dis23")
    findings = bench.update()
    bench.save()
    assert findings.to_dict() == printed(command("check", glass, "--json"))
    assert Path(glass).read_text() == before.replace("100 }", "100, enabled = false }").replace("= 80 }", "= 88 }")
    bench.export("glass.igs")
    assert command("inspect", "glass.igs").stdout.startswith("4 faces")
    assert bench.undo() and bench.undo() and not bench.can_undo and bench.text == before


def test_the_shape_follows_a_drag_and_stays_through_a_conflict(plate: dict[str, Any]) -> None:
    bench = unknot.Workbench.from_dict(plate)
    for height in [3, 4, 5]:
        bench.edit({"op": "set", "section": "constraints", "item": 0, "values": {"move": {"z": height}}}, gesture=1)
        assert bench.update().verdict == "consistent"
        assert bench.shape.surfaces["plate"].control_points[1, 1, 2] == pytest.approx(4 * height, abs=1e-3)
    bench.add("constraints", "mould", type="deviation", point="middle", max=1)
    assert bench.update().conflicts[0].constraints == ["lift", "mould"]
    assert bench.shape.points["middle"][2] == pytest.approx(5, abs=1e-3)
    assert bench.undo() and bench.undo()
    assert bench.to_dict()["constraints"][0]["move"] == {"z": 2}


def test_nothing_is_lost_to_a_bad_edit_or_a_changed_file(plate: dict[str, Any]) -> None:
    bench = unknot.Workbench.from_dict(plate, "plate.json")
    bench.save()
    with pytest.raises(unknot.InputError, match="no point named `middle`"):
        bench.remove("points", "middle")
    with pytest.raises(unknot.InputError, match="not an edit"):
        bench.edit({"op": "explode"})
    assert bench.is_saved
    bench.rename("points", "middle", "apex")
    Path("plate.json").write_text("{}")
    with pytest.raises(unknot.InputError, match="has changed"):
        bench.save()
    assert Path("plate.json").read_text() == "{}"
    bench.overwrite()
    assert "apex" in unknot.Problem.open("plate.json").check().points
