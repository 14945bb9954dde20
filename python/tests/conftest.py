import os
import random
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

os.environ["MPLBACKEND"] = "agg"
ROOT = Path(__file__).parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def sites():
    return pd.DataFrame(
        {"X": [0, 3, 6, 0], "Y": [0, 4, 8, -2], "Demand": [0, 5, 5, 5]}, index=["yard", "mill", "farm", "shop"]
    )


@pytest.fixture
def town(sites):
    return {"sites": sites, "depot": "yard", "capacity": 10}


@pytest.fixture
def city():
    """Far too hard to prove."""
    dice = random.Random(1)
    rows = [{"x": dice.randrange(999), "y": dice.randrange(999), "demand": dice.randrange(1, 9)} for _ in range(250)]
    return {"sites": [{"x": 0, "y": 0, "demand": 0}, *rows], "depot": 1, "capacity": 140}


@pytest.fixture
def command():
    def run(*arguments):
        program = Path(sys.executable).with_name("vrpmc")
        return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False)

    return run
