import os
import random
import signal

import pytest
import ray
import vrpmc

# With no graph to cut on and a proof to write, the search needs many small nodes.
KNAPSACK = """
param weight[1..26, 1..3]: int;
param gain[1..26]: int;
var take[1..26]: bool;
maximize sum(gain[i] * take[i] for i in 1..26) then -sum(take[_]);
constraint room[k in 1..3]: sum(weight[i, k] * take[i] for i in 1..26) <= 600;
"""


@pytest.fixture(scope="module", autouse=True)
def cluster():
    ray.init(address="local", num_cpus=2, include_dashboard=False, object_store_memory=100 << 20)
    yield
    ray.shutdown()


@pytest.fixture(scope="module")
def bag():
    dice = random.Random(3)
    weight = [[dice.randrange(20, 80) for _ in range(3)] for _ in range(26)]
    model, data = (
        vrpmc.Model(text=KNAPSACK),
        {"weight": weight, "gain": [sum(own) + dice.randrange(40) for own in weight]},
    )
    return model, data, model.solve(data).objectives


def test_workers_prove_the_optimum_with_a_certificate(bag):
    model, data, optimum = bag
    result = vrpmc.ray.solve(model, data, workers=2, certify=True)
    assert (result.status, result.objectives) == ("optimal", optimum)
    assert result.nodes > 20
    assert "optimum" in model.verify(data, result=result).proof


def test_a_killed_worker_changes_no_optimum(bag, tmp_path):
    model, data, optimum = bag
    driver, mark = os.getpid(), tmp_path / "killed"

    def kill_once(_):
        if os.getpid() != driver and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)

    result = vrpmc.ray.solve(model, data, workers=2, certify=True, separator=kill_once)
    assert (result.status, result.objectives, mark.exists()) == ("optimal", optimum, True)


def test_the_driver_and_one_machine_share_their_checkpoints(bag, tmp_path):
    model, data, optimum = bag
    options = {"certify": True, "checkpoint": tmp_path / "search", "resume": tmp_path / "search"}
    first = model.solve(data, node_limit=2, **options)
    second = vrpmc.ray.solve(model, data, workers=2, node_limit=6, **options)
    assert (second.ending, second.nodes) == ("node_limit", first.nodes + 6)

    def press(progress):
        if progress.nodes > second.nodes + 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        vrpmc.ray.solve(model, data, workers=2, on_progress=press, **options)
    assert caught.value.result.ending == "interrupted"
    last = model.solve(data, **options)
    assert (last.status, last.objectives) == ("optimal", optimum)
    assert "optimum" in model.verify(data, result=last).proof


def test_routes_from_a_file_are_the_same_as_on_one_machine(root):
    path = root / "examples/cmtvrptw.json"
    assert vrpmc.ray.solve("cmtvrptw", path).objective == vrpmc.solve("cmtvrptw", path).objective


def test_a_batch_is_spread_and_resumed(root, tmp_path):
    (tmp_path / "good.json").write_text((root / "examples/cvrp.json").read_text())
    (tmp_path / "bad.json").write_text("{")
    table = vrpmc.ray.batch("cvrp", tmp_path, csv=tmp_path / "table.csv")
    assert table[["instance", "status"]].values.tolist() == [["bad", "error"], ["good", "optimal"]]
    assert vrpmc.ray.batch("cvrp", tmp_path, csv=tmp_path / "table.csv").equals(table)
    assert vrpmc.batch("cvrp", tmp_path, csv=tmp_path / "table.csv").equals(table)
