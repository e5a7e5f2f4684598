"""A NumPy or pandas value has the same effect as the plain Python value that it stands for."""

import math
import subprocess
import sys

import pytest

import lmroute

np = pytest.importorskip("numpy")
pd = pytest.importorskip("pandas")

MESH = lmroute.Chip({"shape": "feed-forward", "modes": 3}, losses={"c0_0": 0.25, "c1_1": 0.5}, loss_db=1)
LINE = lmroute.Problem(MESH).net("n", "in0", "out2")


def losses(chip):
    return {it["coupler"]: it["loss_db"] for it in chip.to_dict()["losses"]}


def sinks(chip, *arguments):
    return lmroute.Problem(chip).net("n", "P0", *arguments).to_dict()["nets"][0]["sinks"]


def test_the_package_imports_neither():
    code = "import lmroute, sys; lmroute.Chip.hexagon(1, losses={}); assert not {'numpy', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("kind", [list, np.array, pd.Series, pd.Index])
def test_a_row_of_lengths_is_no_range(kind, chip):
    with pytest.raises(lmroute.Error, match="a mapping from pins"):
        sinks(chip, ["P7", "P8"], kind([11, 21]))
    assert sinks(chip, "P7", kind([11, 21])) == sinks(chip, "P7", (11, 21))
    assert sinks(chip, kind(["P7", "P8"]), np.int64(11)) == sinks(chip, ["P7", "P8"], 11)


def test_a_series_gives_pins_or_their_lengths(chip):
    assert sinks(chip, pd.Series({"P7": 11, "P8": None})) == sinks(chip, {"P7": 11, "P8": None})
    assert sinks(chip, {"P7": np.int32(11), "P8": np.nan}, 21) == sinks(chip, {"P7": 11, "P8": 21})
    assert sinks(chip, pd.Series({"left": "P7", "right": "P8"})) == sinks(chip, ["P7", "P8"])


@pytest.mark.parametrize(
    "given",
    [
        {"c2_0": np.float32(0.75), "c1_1": math.nan},
        pd.Series({"c2_0": 0.75}),
        pd.Series({"c0_0": 0.25, "c1_1": np.nan, "c2_0": 0.75}),
        pd.Series({"c1_1": None, "c2_0": 0.75}, dtype="Float64"),
        pd.DataFrame({"coupler": ["c1_1", "c2_0"], "spread": 0.01, "loss_db": [np.nan, 0.75]}),
        pd.DataFrame({"loss_db": {"c2_0": 0.75}}),
    ],
)
def test_losses_add_to_the_earlier_ones_and_a_gap_is_not_measured(given):
    assert losses(MESH.updated(losses=given)) == {"c0_0": 0.25, "c1_1": 0.5, "c2_0": 0.75}
    assert losses(lmroute.route(LINE, losses=given).problem.chip)["c2_0"] == 0.75
    assert losses(lmroute.route(LINE.to_dict() | {"losses": given}).problem.chip)["c2_0"] == 0.75


@pytest.mark.parametrize(
    "given",
    [
        pd.Series({"c1_1": "dead"}),
        pd.Series({"c0_0": None, "c1_1": "dead"}),
        pd.DataFrame({"coupler": ["c0_0", "c1_1"], "state": [None, "dead"]}),
        np.array([{"coupler": "c1_1", "state": "dead"}]),
    ],
)
def test_faults(given):
    assert MESH.updated(faults=given).to_dict()["faults"] == [{"coupler": "c1_1", "state": "dead"}]


def test_settings(tmp_path):
    solution = lmroute.route(LINE)
    solution.write_settings(tmp_path / "settings.csv")
    frame = pd.read_csv(tmp_path / "settings.csv")
    ratios = frame.set_index("coupler")["ratio"].reindex(MESH.couplers)
    assert ratios.isna().any()
    merged = frame.assign(problem=["line"] + [None] * (len(frame) - 1))
    for given in [frame, merged, frame.set_index("coupler")["state"], ratios, ratios.to_frame(), ratios.to_dict()]:
        assert lmroute.trace(MESH, given).ends == lmroute.trace(MESH, solution).ends
        assert lmroute.route(LINE, keep=given).changes.couplers == {}


@pytest.mark.parametrize("port", [3, np.int64(3), [3], np.array([3]), pd.Series([3])])
def test_a_number_is_a_port_only_where_one_is_called_so(port, chip):
    for call in [lambda: lmroute.trace(chip, {}, port), lambda: sinks(chip, port)]:
        with pytest.raises(lmroute.Error, match="write the port's name, such as 'P3'"):
            call()
    numbered = lmroute.Chip({"ports": {"2": "c,in0", "3": "c,out0"}})
    assert lmroute.trace(numbered, {}, port, idle="bar").ends["3"][0].at == "2"
    assert lmroute.route(lmroute.Problem(numbered).net("n", np.int64(2), port)).status == "routed"


def test_what_a_table_leaves_open_is_refused():
    two = pd.DataFrame({"problem": ["a", "b"], "coupler": ["c0_0", "c1_1"], "ratio": 0})
    unnamed = pd.DataFrame({"coupler": ["c0_0", None], "ratio": 0, "arc": None, "phase_rad": None})
    for call, words in [
        (lambda: lmroute.trace(MESH, unnamed), "settings: row 1 names no coupler"),
        (lambda: lmroute.trace(MESH, unnamed.drop(columns="phase_rad")), "arc and phase_rad go together"),
        (lambda: MESH.updated(losses=pd.Series([1, 2], ["c0_0", "c0_0"])), "losses: the label 'c0_0' stands twice"),
        (lambda: MESH.updated(losses=pd.DataFrame({"gain": {"c0_0": 1}})), "losses: name a column 'loss_db'"),
        (lambda: MESH.updated(losses=np.ones(3)), "losses"),
        (lambda: MESH.updated(faults=np.array(["c0_0", "c1_1"])), "a mapping from couplers"),
        (lambda: MESH.updated(loss_db=np.nan), "loss_db"),
        (lambda: lmroute.trace(MESH, two), "the settings of 2 problems"),
        (lambda: lmroute.trace(MESH, two[["coupler"]]), "name a column 'state' or 'ratio'"),
        (lambda: lmroute.trace(MESH, {}, np.nan), "write a port's name"),
        (lambda: lmroute.trace(MESH, {}, idle=np.array(["bar", "cross"])), "idle"),
        (lambda: lmroute.Problem(MESH).net("n", "in0", two), "a column of pins"),
        (lambda: lmroute.route(LINE, seed=pd.NA), "NAType"),
    ]:
        with pytest.raises(lmroute.Error, match=words):
            call()


def test_every_other_argument(tmp_path):
    def problem(number, row):
        chip = lmroute.Chip.hexagon(number(2), delay_ps=number(10))
        made = lmroute.Problem(chip).device("coupled-rings", "f", length=row([6, 6]))
        made.net("a", "P0", "any").net("b", "P9", "any").relation(row(["a"]), row(["b"]), length=number(2))
        return made.to_dict()

    assert problem(np.int64, np.array) == problem(np.float64, pd.Series) == problem(int, list)
    nets = pd.DataFrame(LINE.to_dict()["nets"])
    assert lmroute.route({"nets": nets}, chip=MESH, seed=np.uint8(1), optimal=np.True_).status == "routed"
    assert len(lmroute.generate("ottd", count=np.int64(2), seed=np.int64(1))) == 2
    benchmarks = pd.DataFrame([{"family": "ottd", "count": 1, "radius": 6}, {"family": "orr", "count": 2}])
    study = {"strategies": pd.Series(["meander"]), "benchmarks": benchmarks}
    assert len(lmroute.run_study(study, tmp_path, jobs=np.int64(2), overwrite=np.True_).rows) == 3
