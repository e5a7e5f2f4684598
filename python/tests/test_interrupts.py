"""Each call here would never end if Ctrl-C, or another thread, could not get through to it."""

import math
import signal
import threading

import pytest

import lmroute

ENDLESS = {"optimal": True, "time_limit": math.inf, "max_pushes": 2**62}


def interrupted(call):
    # The timer's thread needs the GIL.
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
