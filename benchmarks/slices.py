#!/usr/bin/env python3
"""Proves one instance in one run, and again in slices that end in turn by the time limit, SIGTERM and SIGKILL."""

import argparse
import itertools
import json
import signal
import subprocess
import tempfile
import time
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vrpmc", default="target/release/vrpmc")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="those of `vrpmc solve`")
    args = parser.parse_args()
    command = [args.vrpmc, "solve", *args.arguments, "--threads", "1", "--quiet", "--json", "-"]
    began = time.time()
    whole = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    once = time.time() - began

    with tempfile.TemporaryDirectory() as folder:
        search = Path(folder, "search")
        command += ["--checkpoint", str(search), "--resume", str(search)]
        began, lost = time.time(), 0.0
        for count, ending in enumerate(itertools.cycle([None, signal.SIGTERM, signal.SIGKILL]), 1):
            limit = [] if ending else ["--time-limit", str(args.seconds)]
            opened = time.time()
            with subprocess.Popen(command + limit, stdout=subprocess.PIPE) as process:
                try:
                    text = process.communicate(timeout=args.seconds if ending else None)[0]
                except subprocess.TimeoutExpired:
                    process.send_signal(ending or signal.SIGTERM)
                    text = process.communicate()[0]
            if not text:
                lost += time.time() - max(opened, search.stat().st_mtime)
            elif (result := json.loads(text))["status"] == "optimal":
                total = time.time() - began
                print(
                    f"one run: {whole['objective']} in {once:.0f} s and {whole['nodes']} nodes; "
                    f"{count} slices: {result['objective']} in {total:.0f} s and {result['nodes']} nodes, "
                    f"of which SIGKILL lost {lost:.0f} s; factor {(total - lost) / once:.2f}"
                )
                return


if __name__ == "__main__":
    main()
