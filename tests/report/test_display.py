"""What Jupyter shows."""

from xml.etree import ElementTree

import facloc
import numpy as np

MARKUP = '<b title="x">&amp; $1 or $2</b>'


def rows(value):
    table = ElementTree.fromstring(value._repr_html_())
    assert table.find(".//b") is None
    return [["".join(cell.itertext()) for cell in row] for row in table.iter("tr")]


def test_a_problem_lists_its_arguments_and_escapes_labels():
    problem = facloc.FixedInterference(
        np.ones((2, 8)), radius=np.arange(1, 9), interference_radius=1500, channels=[MARKUP]
    )
    shown = dict(rows(problem))
    assert (shown["clients"], shown["sites"]) == ("2", "8")
    assert shown["radius"] == "8 values, from 1 to 8"
    assert shown["interference_radius"] == "1,500"
    assert MARKUP in shown["channels"]
    assert "must_open" not in shown


def test_a_solution_shows_its_summary():
    plan = facloc.solve(facloc.LineCVC([0, 1, 9], radii=[1, 2]))
    lines = [" ".join(line.split()) for line in plan.summary().splitlines()[1:]]
    assert [" ".join(row) for row in rows(plan)] == lines
    assert rows(plan.problem) == [["clients", "3"], ["radii", "[1.0, 2.0]"], ["profit", "1"]]


def test_a_sweep_escapes_ids_in_errors():
    problem = facloc.SetCover(facloc.Distances.from_pairs([MARKUP], ["hill"], [5]), radius=9)
    header, failed, solved = rows(facloc.sweep(problem, {"radius": [1, 5]}))
    assert (header[0], solved[:3]) == ("radius", ["5", "optimal", "1"])
    assert MARKUP in failed[-1]
