#!/usr/bin/env python3
"""Print a random instance, as JSON, for a model that has no public instances of the wanted size."""

import argparse
import json
import math
import random
from typing import Any

Row = dict[str, Any]


def place(rng: random.Random, side: int) -> Row:
    return {"x": rng.randint(0, side), "y": rng.randint(0, side)}


def routing(rng: random.Random, customers: int) -> Row:
    """Data for `cvrp` and `vrptw`, and for `cmtvrptw`, where each vehicle makes about three trips."""
    sites = [{"id": 0, "x": 100, "y": 100, "demand": 0, "ready": 0, "due": 2000, "service": 0}]
    for number in range(1, customers + 1):
        ready = rng.randint(0, 1400)
        window = {"ready": ready, "due": ready + rng.randint(200, 400), "service": 10}
        sites.append({"id": number, **place(rng, 200), "demand": rng.randint(1, 19), **window})
    return {"depot": 0, "capacity": 100, "vehicles": math.ceil(customers / 25), "sites": sites}


def ring(rng: random.Random, orders: int, centres: int) -> Row:
    """Data for `mrlrp`: a location-routing instance with five gates round it, five parking lots and a ring."""
    rows = [
        {"id": n, "kind": ("delivery", "pickup")[n % 2], "site": f"c{n}", "gate": f"g{rng.randrange(5)}"}
        | {"demand": rng.randint(11, 20)}
        for n in range(orders)
    ]
    room = math.ceil(0.45 * 16 * orders)
    balance = {"surplus": 1, "deficit": 1}
    sites: list[Row] = [
        {"id": f"g{n}", "kind": "gate", "x": 25 + 45 * math.cos(1.26 * n), "y": 25 + 45 * math.sin(1.26 * n)}
        for n in range(5)
    ]
    for n in range(centres):
        costs = {"opening_cost": rng.randint(60, 120), "capacity": room}
        sites.append({"id": f"u{n}", "kind": "udc", **place(rng, 50), **costs, **balance})
    sites += [{"id": f"p{n}", "kind": "spl", **place(rng, 50), **balance} for n in range(5)]
    sites += [{"id": f"c{n}", "kind": "customer", **place(rng, 50)} for n in range(orders)]

    def matrix(places: list[Row], rate: float) -> list[list[float]]:
        return [[round(rate * math.hypot(a["x"] - b["x"], a["y"] - b["y"]), 2) for b in places] for a in places]

    udcs = [site for site in sites if site["kind"] == "udc"]
    return {
        "capacity": 70,
        "max_length": 80,
        "max_udcs": centres,
        "udcs_per_gate": 2,
        "sites": sites,
        "orders": rows,
        "link_cost": matrix(udcs, 1.0),
        "link_capacity": [[room] * centres] * centres,
        "flow_cost": matrix(sites, 0.02),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=["cvrp", "vrptw", "cmtvrptw", "mrlrp"])
    parser.add_argument("size", type=int, help="customers, or orders")
    parser.add_argument("--centres", type=int, default=5, help="for mrlrp")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    data = ring(rng, args.size, args.centres) if args.model == "mrlrp" else routing(rng, args.size)
    if args.model in ("cvrp", "vrptw"):
        del data["vehicles"]
    print(json.dumps(data))


if __name__ == "__main__":
    main()
