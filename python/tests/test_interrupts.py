"""Ctrl-C and other threads get through to long calls. Each call here would otherwise never end."""

import math
import os
import signal
import subprocess
import sys
import threading

import pytest

import lmroute

ENDLESS = {"optimal": True, "time_limit": math.inf, "max_pushes": 2**62}


def interrupted(call):
    # A job that a shell has put in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread needs the GIL, so this also checks that the call releases it.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call()


def test_ctrl_c_stops_a_search_and_leaves_the_router_fit():
    [tree] = lmroute.generate("multicast", radius=20, fanout=24)
    interrupted(lambda: lmroute.route(tree, **ENDLESS))
    assert lmroute.route(lmroute.generate("long-line")[0]).status == "routed"


def test_ctrl_c_stops_a_study_and_records_no_half_run(tmp_path):
    benchmarks = [{"family": "multicast", "radius": 20, "fanout": 24, "count": 2}]
    study = {"strategies": ["endless"], "limits": {"seconds": 1e6}, "benchmarks": benchmarks}
    routers = {"endless": lambda problem, limits: lmroute.route(problem, **ENDLESS)}
    interrupted(lambda: lmroute.run_study(study, tmp_path, routers=routers, jobs=2))
    assert not (tmp_path / "runs.csv").exists() or lmroute.read_study(tmp_path).rows == []


def test_a_signal_handler_may_route_during_a_search():
    code = """if True:
        import math, signal, threading, lmroute
        [tree] = lmroute.generate("multicast", radius=20, fanout=24)
        def handler(*_):
            print(lmroute.route(tree, optimal=True, time_limit=0.2).limit)
            raise SystemExit
        signal.signal(signal.SIGINT, handler)
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        lmroute.route(tree, optimal=True, time_limit=math.inf, max_pushes=2**62)
    """
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60, check=True)
    assert ended.stdout == "time\n"


def test_ctrl_c_stops_a_trace():
    chip = lmroute.Chip.hexagon(8)
    interrupted(lambda: lmroute.trace(chip, dict.fromkeys(chip.couplers, 0.5), ["P0"] * 100_000))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
@pytest.mark.parametrize(
    "read",
    [
        lmroute.Chip,
        lmroute.read_problems,
        lmroute.route,
        lambda path: lmroute.Chip.hexagon(1, losses=path),
        lambda path: lmroute.route(lmroute.generate("ottd")[0], losses=path),
        lambda path: lmroute.route(lmroute.generate("ottd")[0], keep=path),
        lambda path: lmroute.verify(lmroute.generate("ottd")[0], path),
        lambda path: lmroute.trace(lmroute.Chip.hexagon(1), path),
    ],
)
def test_ctrl_c_stops_the_reading_of_a_file(read, tmp_path):
    pipe = tmp_path / "endless.json"
    os.mkfifo(pipe)
    with open(pipe, "r+b", buffering=0):
        interrupted(lambda: read(pipe))
