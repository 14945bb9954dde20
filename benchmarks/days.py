#!/usr/bin/env python3
"""Generates days for the model `rich`, and gives each to vrpmc and to PyVRP for the same time on one thread."""

import argparse
import json
import math
import random
import subprocess
import tempfile
from pathlib import Path
from typing import Any

Day = dict[str, Any]

# What each family has besides two depots, three types of vehicle, shifts, two capacities, windows and penalties.
FAMILIES = {"plain": set(), "reloads": {"reloads"}, "limits": {"limits"}, "wages": {"limits", "wages"}}
DEPOTS = 2


def generate(stops: int, seed: int, features: set[str]) -> Day:
    """All numbers are whole, as PyVRP needs: times count tenths of a minute, and distances tens of metres."""
    dice = random.Random(seed)
    towns = [(dice.uniform(500, 3500), dice.uniform(500, 3500)) for _ in range(6)]
    sites: list[Day] = [{"id": n, "kind": "depot", "x": 1400 + 1200 * n, "y": 2000} for n in range(DEPOTS)]
    for number in range(DEPOTS, DEPOTS + stops):
        (x, y), spread = (dice.choice(towns), 200) if dice.random() < 0.6 else ((2000, 2000), 900)
        ready, width = dice.randrange(4200, 8400, 300), dice.choice([600, 1200, 2400])
        site = {"id": number, "kind": "customer", "x": round(dice.gauss(x, spread)), "y": round(dice.gauss(y, spread))}
        site |= {"demand": dice.randint(20, 200), "volume": dice.randint(1, 12), "service": dice.choice([50, 100, 150])}
        site |= {"ready": ready, "due": ready + width} if dice.random() < 0.6 else {"ready": 0, "due": 14400}
        sites.append(site | ({"penalty": dice.randint(300, 2000)} if dice.random() < 0.2 else {}))
    pairs = [[math.hypot(a["x"] - b["x"], a["y"] - b["y"]) for b in sites] for a in sites]
    distance = [[round(way * dice.uniform(1.2, 1.4)) for way in row] for row in pairs]
    duration = [[round(way**0.9 * 0.3) for way in row] for row in distance]
    size = 0.4 if "reloads" in features else 1.0
    kinds: list[Day] = []
    for depot, capacity, start, price in [(0, 1200, 3600, 1), (1, 2000, 4200, 1), (0, 3200, 4800, 2)]:
        kind = {"id": len(kinds), "depot": depot, "vehicles": 2 + stops // 25, "fixed_cost": 2 * capacity}
        kind |= {"capacity": round(size * capacity), "volume_capacity": round(size * capacity / 17)}
        kind |= {"shift_start": start, "shift_end": start + 6000, "distance_cost": price}
        kind |= {"reloads": "reloads" in features}
        kind |= {"max_duration": 4800} if "limits" in features else {}
        kinds.append(kind | ({"duration_cost": 60} if "wages" in features else {}))
    return {"sites": sites, "vehicle_types": kinds, "distance": distance, "duration": duration}


def run_pyvrp(day: Day, seconds: float) -> float:
    import numpy
    import pyvrp
    from pyvrp.stop import MaxRuntime

    sites = day["sites"]
    clients = [
        pyvrp.Client(
            site["id"],
            delivery=[site["demand"], site["volume"]],
            service_duration=site["service"],
            tw_early=site["ready"],
            tw_late=site["due"],
            prize=site.get("penalty", 0),
            required="penalty" not in site,
        )
        for site in sites[DEPOTS:]
    ]
    kinds = [
        pyvrp.VehicleType(
            kind["vehicles"],
            [kind["capacity"], kind["volume_capacity"]],
            start_depot=kind["depot"],
            end_depot=kind["depot"],
            fixed_cost=kind["fixed_cost"],
            tw_early=kind["shift_start"],
            tw_late=kind["shift_end"],
            shift_duration=kind.get("max_duration", 14400),
            unit_distance_cost=kind["distance_cost"],
            unit_duration_cost=kind.get("duration_cost", 0) // 60,
            reload_depots=[kind["depot"]] if kind["reloads"] else [],
        )
        for kind in day["vehicle_types"]
    ]
    locations = [pyvrp.Location(site["x"], site["y"]) for site in sites]
    depots = [pyvrp.Depot(number) for number in range(DEPOTS)]
    distance: Any = numpy.array(day["distance"])
    duration: Any = numpy.array(day["duration"])
    data = pyvrp.ProblemData(locations, clients, depots, kinds, [distance], [duration])
    return float(pyvrp.solve(data, MaxRuntime(seconds), display=False).cost())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vrpmc", default="target/release/vrpmc")
    parser.add_argument("--stops", type=int, nargs="+", default=[150, 500])
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--time-limit", type=float, default=30.0)
    args = parser.parse_args()
    for stops, family, seed in [(a, b, c) for a in args.stops for b in args.families for c in args.seeds]:
        day = generate(stops, seed, FAMILIES[family])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "day.json")
            path.write_text(json.dumps(day))
            options = ["--threads", "1", "--quiet", "--json", "-", "--time-limit", str(args.time_limit)]
            with subprocess.Popen([args.vrpmc, "solve", "rich", path, *options], stdout=subprocess.PIPE) as process:
                theirs = run_pyvrp(day, args.time_limit)
                result = json.loads(process.communicate()[0])
        ours = result["objective"] or math.inf
        print(
            f"{stops:4} {family:8} {seed} vrpmc {ours:.0f} PyVRP {theirs:.0f} {100 * (ours / theirs - 1):+.2f}%",
            flush=True,
        )


if __name__ == "__main__":
    main()
