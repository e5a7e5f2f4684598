import subprocess
import sys
from pathlib import Path

import pytest

import lmroute

ROOT = Path(__file__).parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def command():
    def run(*arguments, text=""):
        program = Path(sys.executable).with_name("lmroute")
        return subprocess.run([program, *map(str, arguments)], input=text, capture_output=True, text=True, check=False)

    return run


@pytest.fixture
def chip():
    return lmroute.Chip.hexagon(2, delay_ps=11.25, loss_db=0.1)
