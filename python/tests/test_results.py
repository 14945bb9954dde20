import json
import pickle

import highspy
import pytest
import vrpmc


def timeless(text):
    result = json.loads(text)
    del result["seconds"], result["time_split"], result["statistics"]["root_seconds"]
    return result


@pytest.mark.parametrize("name", vrpmc.models())
def test_python_and_the_command_agree_on_each_example(name, root, command):
    path = root / "examples" / f"{name}.json"
    expected = timeless(command("solve", name, path, "--threads", 1, "--json", "-").stdout)
    model = vrpmc.Model(name)
    for data in (path, json.loads(path.read_text())):
        result = model.solve(data, threads=1)
        assert timeless(result.to_json()) == expected
    assert result.status == "optimal"
    assert model.verify(path, result=result).objective == pytest.approx(result.objective)
    assert len(result.stops) == sum(len(route) for route in result.routes)
    assert len(result.plot().lines) >= len(result.paths)
    pytest.importorskip("matplotlib.pyplot").close("all")


def test_a_result_has_its_figures_and_its_stops(town):
    result = vrpmc.solve("cvrp", town, time_limit=60)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 24.0, 24.0, 0.0)
    assert sorted(sorted(route[1:-1]) for route in result.routes) == [["farm", "mill"], ["shop"]]
    shop = result.stops.set_index("at").loc["shop"]
    assert (shop["stop"], shop["vertex"], shop["arrival.load"], shop["load"]) == (1, "visit[shop]", 0, 5)
    assert result.to_sol().endswith("Cost 24\n")
    assert str(result).startswith("Status     optimal")
    assert result.statistics["columns"] > 0


def test_stops_show_what_is_recharged(root):
    stops = vrpmc.solve("evrpnl", root / "examples/evrpnl.json").stops
    charged = stops[stops["recharge.battery"] > 0]
    assert len(charged) > 0
    assert list(charged["arrival.battery"] + charged["recharge.battery"]) == pytest.approx(list(charged["battery"]))


def test_infeasibility_is_a_status_with_its_reason(town):
    result = vrpmc.solve("cvrp", town, {"capacity": 4})
    assert (result.status, result.objective, len(result.stops)) == ("infeasible", None, 0)
    assert "load" in result.reason
    assert len(result.why_infeasible["unservable"]) == 3


def test_models_results_and_errors_can_be_pickled(town):
    model = pickle.loads(pickle.dumps(vrpmc.Model("cvrp")))
    result = model.solve(town, certify=True)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_json(), copy.to_html()) == (result.to_json(), result.to_html())
    assert model.solve(town, start=copy).objective == 24
    assert model.verify(town, result=copy).proof.startswith("the optimum is 24")
    with pytest.raises(vrpmc.SolutionError) as caught:
        model.verify(town, {"capacity": 15}, result=copy)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), error.messages) == (vrpmc.SolutionError, caught.value.messages)


def test_names_stay_text_in_a_notebook(town):
    town["sites"] = town["sites"].rename(index={"mill": '"><script>alert(1)</script>'})
    shown = vrpmc.solve("cvrp", town)._repr_html_()
    assert shown.count("<") == 2
    assert shown.count('"') == 8


@pytest.mark.parametrize("name", ["vrptw", "top", "lrp", "cumvrp_arc_item"])
def test_the_master_of_a_relaxation_has_its_bound(name, root, tmp_path):
    result = vrpmc.solve(name, root / f"examples/{name}.json", relax=True, keep_master=True)
    (tmp_path / "master.mps").write_text(result.master)
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(tmp_path / "master.mps")) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(result.bound, rel=1e-6)


def test_duals_and_paths_add_up_to_the_relaxed_bound(town):
    result = vrpmc.solve("cvrp", town, relax=True)
    assert sum(result.relaxation["duals"].values()) == pytest.approx(result.bound)
    assert sum(path["value"] * path["cost"] for path in result.relaxation["paths"]) == pytest.approx(result.bound)


def test_a_batch_gives_a_table_and_resumes(root, tmp_path):
    (tmp_path / "007.json").write_text((root / "examples/cvrp.json").read_text())
    (tmp_path / "bad.json").write_text("{")
    model, table = vrpmc.Model(text=vrpmc.Model("cvrp").text + "\n"), tmp_path / "table.csv"
    first = vrpmc.batch(model, tmp_path, {"vehicles": 9}, csv=table, time_limit=60)
    assert first[["instance", "status"]].values.tolist() == [["007", "optimal"], ["bad", "error"]]
    assert first.objective[0] == vrpmc.solve("cvrp", tmp_path / "007.json").objective
    assert vrpmc.batch(model, tmp_path, {"vehicles": 9}, csv=table, time_limit=60).equals(first)
    with pytest.raises(vrpmc.UsageError, match="something other than a table"):
        vrpmc.batch("cvrp", tmp_path, csv=tmp_path / "bad.json")
