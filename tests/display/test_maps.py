import json

import pandas as pd
import pytest
from matplotlib.path import Path

from analysis import InputError
from analysis.display import land
from analysis.display.maps import Extent, station_map


def is_land(extent, longitude, latitude):
    point = (extent.x(pd.Series([longitude]))[0], latitude)
    return any(Path(ring).contains_point(point) for ring in land.land_within(extent.east, extent.north, 0.02))


def test_a_survey_across_the_date_line_is_in_one_piece_with_land_on_both_sides():
    extent = Extent.round(pd.DataFrame({"longitude": [172.0, -166.0], "latitude": [51.0, 54.0]}))
    assert extent.east[1] - extent.east[0] < 30
    attu, unalaska, sea = (172.9, 52.9), (-166.9, 53.87), (180, 53)
    assert [is_land(extent, *place) for place in (attu, unalaska, sea)] == [True, True, False]


def test_the_scale_is_true_where_it_is_drawn():
    stations = pd.DataFrame({"cruise": "C", "longitude": [0.0, 10.0], "latitude": [60.0, 61.0], "used": True})
    axes = station_map(stations)[0]
    (scale,) = (line for line in axes.lines if line.get_transform() is axes.transAxes)
    degrees = (scale.get_xdata()[1] - scale.get_xdata()[0]) * (axes.get_xlim()[1] - axes.get_xlim()[0])
    assert axes.texts[0].get_text() == "100 km"
    assert degrees * 56.6 == pytest.approx(100, rel=0.01)  # km in a degree of longitude at 59.4°N


def test_an_editions_outlines_are_drawn_and_projected_ones_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(land, "own_outlines", [])
    file = tmp_path / "contour.geojson"
    file.write_text(json.dumps({"type": "LineString", "coordinates": [[179, 52], [-179, 53]]}))
    land.use_outlines([file])
    assert land.outlines_within((170, 190), (50, 55), 0.01)[0].tolist() == [[179, 52], [181, 53]]
    file.write_text(json.dumps({"type": "LineString", "coordinates": [[441741, 6678752], [445804, 6669538]]}))
    with pytest.raises(InputError, match="in longitude and latitude"):
        land.use_outlines([file])
