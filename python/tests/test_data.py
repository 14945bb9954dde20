import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
import vrpmc

IDS = ["yard", "mill", "farm", "shop"]
# The best plan goes from the mill to the farm, and costs 11. The other way round costs more.
ROADS = np.array([[0, 1, 7, 2], [8, 0, 3, 9], [3, 6, 0, 9], [2, 9, 9, 0]])
LEGS = {(a, b): int(ROADS[i, j]) for i, a in enumerate(IDS) for j, b in enumerate(IDS)}


def route_of(result):
    return result.objective, max(result.routes, key=len)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame.rename_axis("Name"),
        lambda frame: frame.rename_axis("ID"),
        lambda frame: frame.reset_index(names="id").iloc[::-1],
        lambda frame: frame.reset_index(names="Unnamed: 0"),
        lambda frame: frame.convert_dtypes().assign(note=[None, [1], object(), pd.Timestamp("2027-01-01")]),
        lambda frame: frame.astype({"X": "float32", "Y": "category", "Demand": str}),
        lambda frame: frame.map(lambda value: decimal.Decimal(int(value))),
        lambda frame: frame.reset_index(names="id").to_dict("records"),
        lambda frame: frame.reset_index(names="id").to_dict("list"),
        lambda frame: {"id": frame.index, **{name: frame[name].to_numpy() for name in frame}},
        lambda frame: pl.DataFrame(frame.reset_index(names="id").to_dict("list")),
        lambda frame: pl.DataFrame(frame.reset_index(names="id").to_dict("list")).lazy(),
    ],
)
def test_a_table_in_any_form(form, sites):
    assert vrpmc.solve("cvrp", {"Sites": form(sites), "depot": "yard", "capacity": np.int64(10)}).objective == 24


def test_row_numbers_are_ids_in_pandas_and_polars_counts_from_one(sites):
    numbered = sites.reset_index(drop=True)
    assert vrpmc.solve("cvrp", {"sites": numbered, "depot": 0, "capacity": 10}).objective == 24
    assert (
        vrpmc.solve("cvrp", {"sites": pl.DataFrame(numbered.to_dict("list")), "depot": 1, "capacity": 10}).bound == 24
    )


@pytest.mark.parametrize(
    "matrix",
    [
        ROADS,
        np.asfortranarray(ROADS.astype("float32")),
        ROADS.T.copy().T.astype(">f8"),
        np.where(ROADS == 0, np.nan, ROADS),
        np.ma.masked_equal(ROADS, 0),
        list(ROADS),
        tuple(map(tuple, ROADS.tolist())),
        LEGS,
        pd.Series(LEGS),
        pd.DataFrame(ROADS, IDS, IDS).iloc[::-1],
        pd.DataFrame(ROADS, IDS, IDS).reset_index(),
        pd.DataFrame([(b, a, km) for (a, b), km in LEGS.items()], columns=["to", "from", "km"]).sort_values("km"),
        pl.DataFrame({"from": IDS, **{name: ROADS[:, at] for at, name in enumerate(IDS)}}),
    ],
)
def test_a_matrix_in_any_form_keeps_its_direction(matrix, town):
    assert route_of(vrpmc.solve("cvrp", town, {"distance": matrix})) == (11, ["yard", "mill", "farm", "yard"])


def test_a_file_fills_a_name(town, tmp_path):
    pd.DataFrame(ROADS, IDS, IDS).to_csv(tmp_path / "roads.csv")
    assert vrpmc.solve("cvrp", town | {"distance": tmp_path / "roads.csv"}).objective == 11


@pytest.mark.parametrize(
    "time", [datetime.time(8, 30), datetime.timedelta(hours=8.5), np.timedelta64(510, "m"), "08:30", "8:30 AM"]
)
def test_times_of_day(time):
    model = vrpmc.Model(text="table t { due: real; } param p: real; var x: bool; maximize x * (p + first(t).due);")
    assert model.solve({"t": pd.DataFrame({"due": [time]}), "p": time}, clock="minutes").objective == 1020
    assert model.solve({"t": pd.DataFrame({"Due (h)": [time]}), "p": 0}).objective == 8.5
    with pytest.raises(vrpmc.DataError, match='clock="hours"'):
        model.solve({"t": pd.DataFrame({"due": [time]}), "p": 0})


@pytest.mark.parametrize("empty", [np.nan, None, pd.NA, pd.NaT])
def test_nan_is_an_empty_cell(empty):
    model = vrpmc.Model(text="table t { w: real = 5; } var x: bool; maximize x * sum(r.w for r in t);")
    assert model.solve({"t": pd.DataFrame({"w": pd.Series([1, empty, 2], dtype=object)})}).objective == 8


def test_long_ids_keep_their_digits(sites):
    sites.index = [2**60 + row for row in range(4)]
    result = vrpmc.solve("cvrp", {"sites": sites, "depot": 2**60, "capacity": 10})
    assert {int(stop) for route in result.routes for stop in route} == set(sites.index)


def test_an_error_in_a_frame_has_its_row_and_column(town):
    town["sites"] = town["sites"].assign(Demand=[0, 5, "lots", 5])
    with pytest.raises(vrpmc.DataError, match="row 'farm', column 'Demand'") as caught:
        vrpmc.solve("cvrp", town)
    assert (caught.value.source, caught.value.row, caught.value.column) == ("sites", "farm", "Demand")


def test_an_error_in_a_model_has_its_line():
    with pytest.raises(vrpmc.ModelError, match="did you mean `trucks`") as caught:
        vrpmc.Model(text="var trucks: int;\nminimize truks;")
    assert (caught.value.line, caught.value.column) == (2, 10)


def test_a_warning_points_at_its_caller():
    with pytest.warns(vrpmc.ModelWarning, match="never used") as caught:
        vrpmc.Model(text="param spare: int; var trucks: int in 1..2; minimize trucks;")
    assert caught[0].filename == __file__


def endless():
    values = []
    values.append(values)
    return values


@pytest.mark.parametrize(
    ("more", "options", "error", "words"),
    [
        ({"distance": ROADS[:3]}, {}, vrpmc.DataError, "has 3 values"),
        ({"distance": ROADS[0]}, {}, vrpmc.DataError, "levels"),
        ({"distance": np.zeros((4, 4, 2))}, {}, vrpmc.DataError, "array"),
        ({"distance": pd.DataFrame(ROADS)}, {}, vrpmc.DataError, "distance"),
        ({"distance": endless()}, {}, vrpmc.DataError, "holds itself"),
        ({"num_vehicles": 1}, {}, vrpmc.DataError, r'ignore=\["num_vehicles"\]'),
        ({"distances": pd.DataFrame(ROADS, IDS, IDS)}, {}, vrpmc.DataError, "distance"),
        ({"capacity": {1, 2}}, {}, vrpmc.DataError, "<set>"),
        ({"depot": "\ud800"}, {}, vrpmc.DataError, "Unicode"),
        ({"sites": {"x": [1, 2], "y": [1]}}, {}, vrpmc.DataError, "2 rows, but 1"),
        ({"sites": pd.DataFrame([[1, 2]], columns=["x", "x"])}, {}, vrpmc.DataError, "sites"),
        ({}, {"timelimit": 1}, vrpmc.UsageError, "did you mean `time_limit`"),
        ({}, {"time_limit": float("nan")}, vrpmc.UsageError, "time_limit"),
        ({}, {"threads": 0}, vrpmc.UsageError, "from 1"),
        ({}, {"memory_limit": "plenty"}, vrpmc.UsageError, "500M"),
        ({}, {"certify": True, "relax": True}, vrpmc.UsageError, "no certificate"),
        ({}, {"start": "lost.json"}, vrpmc.SolutionError, "cannot read lost.json"),
    ],
)
def test_bad_input_is_refused_with_its_cause(more, options, error, words, town):
    with pytest.raises(error, match=words):
        vrpmc.solve("cvrp", town | more, **options)
