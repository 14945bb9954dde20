import itertools
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import vrpmc

TOUR = """
param length[1..6, 1..6]: real;
var x[i in 1..6, j in 1..6 if i != j]: bool;
minimize sum(length[i, j] * x[i, j] for (i, j) in keys(x));
constraint leave[i in 1..6]: sum(x[i, _]) == 1;
constraint enter[i in 1..6]: sum(x[_, i]) == 1;
"""
POINTS = np.array([0, 1, 2, 50, 51, 52])
LENGTHS = {"length": abs(POINTS[:, None] - POINTS)}


def subtours(values):
    for size in (2, 3):
        for group in itertools.combinations(range(1, 7), size):
            terms = {f"x[{i},{j}]": 1 for i, j in itertools.permutations(group, 2)}
            if sum(values[name] for name in terms) > size - 1 + 1e-6:
                yield vrpmc.Cut(terms, upper=size - 1)


def test_lazy_constraints():
    model = vrpmc.Model(text=TOUR)
    assert model.solve(LENGTHS).objective == 8
    result = model.solve(LENGTHS, separator=subtours, watch="x")
    assert (result.status, result.objective) == ("optimal", 104)
    assert result.statistics["cuts"]["user"] > 0
    with pytest.raises(vrpmc.UsageError, match="no watched variable"):
        model.solve(LENGTHS, separator=lambda _: [vrpmc.Cut({"y": 1}, upper=0)])


def test_a_separator_works_on_the_threads_of_a_search(town):
    text = vrpmc.Model("cvrp").text.replace("graph route", "mapped var x[sites, sites]: int;\ngraph route")
    model = vrpmc.Model(text=text.replace("cost += ", "maps x[u.at, v.at]; cost += "))
    apart = vrpmc.Cut({"x[mill,farm]": 1, "x[farm,mill]": 1}, upper=0)
    assert model.solve(town, separator=lambda _: [apart], threads=2).objective == pytest.approx(22 + 136**0.5)


class Mine(Exception):
    pass


def fail(_):
    raise Mine


@pytest.mark.parametrize("callback", ["on_progress", "on_round", "separator"])
def test_an_exception_in_a_callback_comes_out_as_itself(callback, town):
    with pytest.raises(Mine) as caught:
        vrpmc.solve("cvrp", town, **{callback: fail})
    assert (caught.value.result is None) == (callback == "separator")


def test_ctrl_c_keeps_the_best_solution(city):
    pressed = []

    def press(progress):
        if progress.result and not pressed:
            pressed.append(threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start())

    with pytest.raises(KeyboardInterrupt) as caught:
        vrpmc.solve("cvrp", city, on_progress=press)
    result = caught.value.result
    assert (result.status, result.ending) == ("feasible", "interrupted")
    assert result is vrpmc.last_result()
    assert vrpmc.verify("cvrp", city, result=result).objective == pytest.approx(result.objective)


def test_two_threads_solve_at_once(city):
    """Neither run can go past its first solution before the other has one."""
    barrier, model = threading.Barrier(2, timeout=120), vrpmc.Model("cvrp")

    def solve(_):
        met = []

        def meet(progress):
            if progress.result and not met:
                met.append(barrier.wait())
                progress.stop()

        return model.solve(city, on_progress=meet, threads=1).status

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, range(2))) == ["feasible"] * 2


def test_the_memory_limit_counts_the_run_and_not_the_host(town, city):
    held = np.ones(300 << 17)
    assert vrpmc.solve("cvrp", town, memory_limit="100M").status == "optimal"
    assert vrpmc.solve("cvrp", city, memory_limit="1M", time_limit=120).ending == "memory_limit"
    assert held.all()


def test_a_time_limit_of_zero_gives_a_result(city):
    result = vrpmc.solve("cvrp", city, time_limit=0)
    assert (result.status, result.ending) == ("unknown", "time_limit")


def test_the_bar_shows_the_figures(city, capsys):
    result = vrpmc.solve(
        "cvrp",
        city,
        progress=True,
        on_progress=lambda own: own.seconds > 0.4 and own.result and own.stop(),
        time_limit=5,
    )
    assert f"best {result.objective:.10g}" in "".join(capsys.readouterr())
