import datetime
import io
import json
import pickle
import zipfile

import pandas as pd
import pytest
import vrpmc


@pytest.fixture
def day():
    sites = pd.DataFrame(
        {
            "Kind": ["depot", "customer", "customer", "customer"],
            "Lat": [60, 60, 60.1, 65],
            "Lon": [10, 10.2, 10.2, 10],
            "Due": [None, datetime.time(8, 15), None, None],
        },
        index=["yard", "@mill", "farm", "north"],
    )
    return {"sites": sites, "speed": 60, "shift_start": "08:00", "shift_end": "12:00", "penalty": 500}


def test_stops_are_written_in_each_form(day):
    result = pickle.loads(pickle.dumps(vrpmc.solve("rich", day)))
    stops = pd.read_csv(io.StringIO(result.to_csv()))
    assert stops[["id", "arrival"]].values.tolist()[1:3] == [["'@mill", "08:11"], ["farm", "08:22"]]
    assert json.loads(result.to_geojson())["features"][0]["geometry"]["coordinates"][1] == [10.2, 60]
    assert "xl/worksheets/sheet2.xml" in zipfile.ZipFile(io.BytesIO(result.to_xlsx())).namelist()
    assert [(own["at"], own["unservable"]) for own in result.unserved] == [("north", True)]
    assert sum(own["value"] for own in result.terms) == pytest.approx(result.objective)
    assert result.plot().get_aspect() == pytest.approx(2.08, abs=0.01)
    with pytest.raises(vrpmc.UsageError, match="no solution"):
        vrpmc.solve("rich", day, set={"penalty": "inf"}).to_csv()


def test_a_plan_is_repaired_after_cells_change(day):
    first = vrpmc.solve("rich", day)
    changes = {"sites.farm.active": False, "sites.north.lat": 60.05, "sites.@mill.due": datetime.time(9)}
    with pytest.raises(vrpmc.SolutionError):
        vrpmc.solve("rich", day, set=changes, start=first)
    for options in ({"repair": True}, {"change_cost": 5}):
        again = vrpmc.solve("rich", day, set=changes, start=first, **options)
        assert again.changes == {"moved": [], "added": ["customer[north]"], "gone": ["farm"], "cost": 0}
    with pytest.raises(vrpmc.UsageError, match="need the old plan"):
        vrpmc.solve("rich", day, repair=True)
