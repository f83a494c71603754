import pytest

from analysis import Panels
from analysis.display.style import use_house_style


@pytest.mark.parametrize("entries", [3, 9, 14])
def test_a_legend_of_many_short_labels_stays_within_its_figure(entries):
    use_house_style([])
    panels = Panels([""], x="x", y="y")
    for number in range(entries):
        panels[0].plot([0, 1], label=f"{10 + number} kt")
    (figure,) = panels.pages()
    (legend,) = figure.legends
    assert len(legend.get_texts()) == entries and legend.get_window_extent().width <= figure.bbox.width
