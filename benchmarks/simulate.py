#!/usr/bin/env python3
"""Records the tree of one instance node by node, and replays it on simulated workers.

Each node is one task. The driver handles one message at a time. The tree stays as it was recorded, so the simulation
does not show the nodes that a real cluster would solve before it has the best solution.
"""

import argparse
import heapq
import time
from dataclasses import dataclass, field

import vrpmc
from vrpmc._call import Call

WORKERS = [8, 32, 128, 1024]
# What the network adds to each message, in seconds, and its bytes for each second.
LATENCY = 0.002
BANDWIDTH = 1e9


@dataclass
class Node:
    seconds: float
    driver_seconds: float = 0.0
    size: int = 0
    children: list["Node"] = field(default_factory=list)
    # Its turn in the recording, which is by best bound.
    turn: int = 0


def record(model: vrpmc.Model, data: str, settings: dict[str, str], threads: int) -> Node:
    parts: list[str | dict[str, str]] = [data, settings]
    with model._run(parts, {}) as run, model._run(parts, {}) as other:
        driver, worker = (Call(own, model.name, parts, {"threads": threads, "progress": False}) for own in (run, other))
        root, tree = Node(driver.search(pause=(0.0, None)).seconds), run.tree()
        parents = dict.fromkeys(tree.open_nodes(), root)
        turn = 0
        while True:
            began = time.perf_counter()
            if (lent := tree.lend(1)) is None:
                return root
            sent = time.perf_counter()
            other.tree().load(lent[1])
            worker.search(pause=(0.0, None))
            rest = other.tree().dump()
            received = time.perf_counter()
            tree.take_back(lent[0], rest)
            turn += 1
            node = Node(
                received - sent, sent - began + time.perf_counter() - received, len(lent[1]) + len(rest), turn=turn
            )
            parents.pop(lent[0]).children.append(node)
            parents = {own: parents.get(own, node) for own in tree.open_nodes()}


def descendants(node: Node) -> list[Node]:
    nodes = list(node.children)
    for own in nodes:
        nodes += own.children
    return nodes


def replay(root: Node, workers: int) -> tuple[float, float]:
    """The time to the end, and the driver's share of it."""
    now, busy = root.seconds, 0.0
    waiting = sorted((node.turn, node) for node in root.children)
    running: list[tuple[float, int, Node]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            _, node = heapq.heappop(waiting)
            serving = node.driver_seconds + node.size / BANDWIDTH
            now, busy = now + serving, busy + serving
            heapq.heappush(running, (now + 2 * LATENCY + node.seconds, node.turn, node))
        end, _, node = heapq.heappop(running)
        now = max(now, end)
        for child in node.children:
            heapq.heappush(waiting, (child.turn, child))
    return now, busy / now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("data")
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE")
    parser.add_argument("--threads", type=int, default=1, help="for each node, which then takes as many workers")
    args = parser.parse_args()
    settings = dict(own.split("=", 1) for own in args.settings)
    root = record(vrpmc.Model(args.model), args.data, settings, args.threads)
    nodes = descendants(root)
    total = root.seconds + sum(node.seconds for node in nodes)
    megabytes = sum(node.size for node in nodes) / max(1, len(nodes)) / 1e6
    print(f"{1 + len(nodes)} nodes in {total:.1f} s, the root in {root.seconds:.1f} s, {megabytes:.2f} MB to a node")
    for workers in WORKERS:
        end, driver = replay(root, workers // args.threads)
        print(
            f"simulated on {workers}: {end:.1f} s, {total / end:.1f} times as fast; "
            f"the root takes {root.seconds / end:.0%}, the driver {driver:.0%}"
        )


if __name__ == "__main__":
    main()
