"""Old import paths."""

from importlib import import_module

import pytest

from analysis.moved import MOVED


def test_every_home_in_the_table_exists():
    homes = {home for homes in MOVED.values() for home in homes}
    assert [home for home in homes if not import_module(f"analysis.{home}").__spec__.origin] == []


def test_an_old_path_gives_the_very_same_things():
    import analysis.authoring.species_split.model
    from analysis.display import cruise, formats
    from analysis.survey import vessels
    from analysis.survey.vessels import comparison

    assert cruise.readable is formats.readable
    assert vessels.compare is comparison.compare
    assert analysis.authoring.species_split.model.select is import_module("analysis.toolkit.split").select
    with pytest.raises(ImportError, match="nothing"):
        from analysis.display.cruise import nothing  # noqa: F401
