"""The process that draws a report's figures."""

import io

import pytest

from capaxis._render import Chart, Line, Panel
from capaxis._render.figures import draw, save
from capaxis._report.drawing import drawing
from capaxis.errors import BuildError


def chart(label):
    return Chart("c", "Title", (Panel(label, "y", (Line("", [0, 1], [0, 1]),)),))


def test_it_gives_the_same_file_passes_on_warnings_and_explains_its_end(caplog):
    plain, here = chart("x"), io.BytesIO()
    save(draw(plain, True, has_title=False), here)
    with drawing() as drawer:
        assert drawer.start(plain, True, ()).result() == here.getvalue()
        assert drawer.start(plain, False, ()).result() != here.getvalue()  # not marked as synthetic

        drawer.start(chart("\N{TANGUT COMPONENT-001}"), False, ()).result()
        assert "Figures show boxes" in caplog.text

        with pytest.raises(BuildError, match=r"(?s)no report was written.*AttributeError"):
            drawer.start("no chart", False, ()).result()
