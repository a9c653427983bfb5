"""`Problem`, its results and its errors."""

import html
import inspect
import pickle
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from conftest import Command, printed

import unknot

TRIANGLE = """
points = { a.at = [0, 0], b.at = [6, 0], c.at = [3, 3] }
fixed = [{ point = "a" }, { point = "b" }]
constraints = [
  { name = "left", type = "distance", points = ["a", "c"], value = 5 },
  { name = "right", type = "distance", points = ["b", "c"], value = 5 },
]
"""


def assert_attributes(result: Any, json: Any) -> None:
    """Every key of the JSON, at any depth, is an attribute of the result, with the same value."""
    if isinstance(json, dict):
        for key, value in json.items():
            assert_attributes(result[key] if isinstance(result, dict) else getattr(result, key), value)
    elif isinstance(json, list):
        assert len(result) == len(json)
        for index, value in enumerate(json):
            assert_attributes(result[index], value)
    else:
        assert result == json


def test_results_have_the_keys_and_the_text_of_the_command(glass: str, command: Command) -> None:
    Path("triangle.toml").write_text(TRIANGLE)
    problem, triangle = unknot.Problem.open(Path(glass)), unknot.Problem.open("triangle.toml")
    for result, arguments in [
        (problem.check(), ["check", glass]),
        (problem.score(limit=4, threads=1), ["score", glass, "--limit", "4"]),
        (problem.freedom(), ["freedom", glass]),
        (triangle.freedom("c.x", "distance a c"), ["freedom", "triangle.toml", "--anchor=c.x", "--try=distance a c"]),
        (triangle.solutions(), ["solutions", "triangle.toml"]),
    ]:
        json = printed(command(*arguments, "--json"))
        assert result.to_dict() == json
        assert_attributes(result, json)
        assert str(result) == command(*arguments).stdout.rstrip()
    assert problem.check().conflicts[0].fixes == [["pos1"], ["pos4"], ["dis14"]]
    assert triangle.sweep("left", 0.5, 20).ranges[0] == pytest.approx([1, 11], abs=0.01)


def test_solve_writes_the_file_of_the_command(glass: str, command: Command) -> None:
    json = printed(command("solve", glass, "--remove", "dis14", "--amend", "dis23", "-o", "theirs.step", "--json"))
    deformed = unknot.Problem.open(glass).solve(remove="dis14", amend=["dis23"])
    assert deformed.save("ours.step") == json["notes"]
    assert Path("ours.step").read_bytes() == Path("theirs.step").read_bytes()
    assert_attributes(deformed, {key: json[key] for key in json.keys() - {"format", "output", "notes"}})
    assert deformed.amended[0].value == pytest.approx(88, abs=1e-3)
    assert deformed.point("rim1") == pytest.approx([55, 0, 120], abs=1e-3)
    with pytest.raises(unknot.InputError, match="an input of the problem"):
        deformed.save(glass)


def test_arrays_go_in_and_come_out(plate: dict[str, Any]) -> None:
    surface = unknot.Problem.from_dict(plate).solve().shape.surfaces["plate"]
    u, v = np.linspace(0, 1, 5)[:, None], np.linspace(0, 1, 7)
    # The middle control point has a quarter of the middle, and so rises by 8.
    expected = np.stack(np.broadcast_arrays(200 * u, 100 * v, 32 * u * (1 - u) * v * (1 - v)), axis=-1)
    np.testing.assert_allclose(surface.point(u, v), expected, atol=1e-6)
    np.testing.assert_allclose(surface.grid(5, 7), expected, atol=1e-6)
    np.testing.assert_allclose(surface.normal(0, 0.5), np.array([-8, 0, 200]) / np.hypot(8, 200), atol=1e-6)
    assert surface.control_points[1, 1] == pytest.approx([100, 50, 8])
    assert (surface.degree, surface.weights, surface.knots[0].tolist()) == ([2, 2], None, [0, 0, 0, 1, 1, 1])
    assert surface.contains([0.5, 1.5], 0.5).tolist() == [True, False]
    assert surface.point([], []).shape == (0, 3)
    with pytest.raises(unknot.InputError, match="finite"):
        surface.point(np.nan, 0)


def test_bad_input_raises_the_message_of_the_command(command: Command) -> None:
    Path("bad.toml").write_text(TRIANGLE.replace("value", "valu", 1).replace('"b", "c"', '"b", "d"'))
    for name in ["missing.toml", "bad.toml"]:
        with pytest.raises(unknot.InputError) as raised:
            unknot.Problem.open(name)
        assert command("check", name).stderr == f"error: {raised.value}\n"
    assert [mistake.line for mistake in pickle.loads(pickle.dumps(raised.value)).mistakes] == [5, 6]


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ({"unit": "mm"}, "did you mean `units`"),
        ({"points": {"a": {"at": np.array([0, np.nan])}}}, "a finite number"),
        ({"points": {"a": {"at": {1, 2}}}}, "a set is no number"),
        ({"surfaces": [{"import": Path("none.step")}]}, "does not exist"),
        ([], "a dict of keys"),
    ],
)
def test_a_bad_dict_is_refused(problem: Any, words: str) -> None:
    with pytest.raises(unknot.InputError, match=words):
        unknot.Problem.from_dict(problem)


def test_a_conflict_stops_only_solve(glass: str) -> None:
    problem = unknot.Problem.open(glass)
    with pytest.raises(unknot.ConflictError) as raised:
        problem.solve(remove=["dis14"])
    assert [conflict.constraints for conflict in raised.value.findings.conflicts] == [["pos2", "pos3", "dis23"]]
    with pytest.raises(unknot.InputError, match="did you mean `dis14`"):
        problem.solve(remove=["dis114"])
    with pytest.raises(unknot.InputError, match="time_limit"):
        problem.check(time_limit=-1)
    assert problem.score(time_limit=0).timed_out
    assert pickle.loads(pickle.dumps(problem.check())) == problem.check()


def test_a_result_shows_its_report_in_a_notebook(glass: str, command: Command) -> None:
    problem = unknot.Problem.open(glass)
    problem.report().save("ours")
    command("report", glass, "-o", "theirs")
    page = Path("theirs/index.html").read_text(encoding="utf-8")
    assert Path("ours/index.html").read_text(encoding="utf-8") == page
    frame = problem.check()._repr_html_()
    assert frame is not None and frame.count("<") == 2
    before, after = html.unescape(frame.split('srcdoc="')[1].split('"')[0]).split('<base href="about:srcdoc">')
    assert before + after == page


def test_the_package_carries_its_documents() -> None:
    files = {file.name for file in metadata.files("unknot") or []}
    assert files >= {"LICENSE-MIT", "LICENSE-APACHE", "py.typed", "_native.pyi"}
    assert metadata.metadata("unknot")["Description"].startswith("# unknot")
    assert unknot.__version__ == metadata.version("unknot")
    for kind in (getattr(unknot, name) for name in unknot.__all__ if name != "__version__"):
        calls = [own for name, own in vars(kind).items() if not name.startswith("_") and inspect.isfunction(own)]
        assert all(own.__doc__ for own in [kind, *calls]), kind
