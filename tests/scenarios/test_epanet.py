"""Imported networks against the EPANET toolkit's own heads."""

import math
from importlib.util import find_spec
from pathlib import Path

import pytest
from epanet_plus import EpanetAPI, EpanetConstants
from typer.testing import CliRunner

import surgeline
from scenarios.readers.epanet.supply import import_network
from surgeline.cli.app import app

FOOT, GALLON = 0.3048, 3.785411784e-3
US = {"CFS": FOOT**3, "GPM": GALLON / 60, "MGD": GALLON / 0.0864, "IMGD": 4546.09 / 86400, "AFD": 1233.48 / 86400}
METRIC = {"LPS": 1e-3, "LPM": 1e-3 / 60, "MLD": 1 / 86.4, "CMH": 1 / 3600, "CMD": 1 / 86400, "CMS": 1}
# R – A … B – C – T, where each test puts its own link X between A and B.
BASE = {
    "JUNCTIONS": "A 10 0\nB 12 5\nC 15 20",
    "RESERVOIRS": "R 80",
    "TANKS": "T 40 5 1 10 8 0",
    "PIPES": "P1 R A 800 250 120\nP2 B C 600 200 110 2\nP3 C T 500 200 120",
    "OPTIONS": "UNITS LPS\nACCURACY 0.00001",
}
PIPE = {"pipes": "X A B 300 200 120"}
SAND = {"base": BASE | {"PIPES": BASE["PIPES"].replace(" 120", " 1").replace(" 110", " 1")}, "options": "HEADLOSS D-W"}
PUMP = {"pumps": "X A B HEAD H", "curves": "H 90 30"}


def text_of(base=BASE, **more):
    sections = [*base.items(), *more.items()]
    order = ["TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "CURVES", "PATTERNS"]
    sections.sort(key=lambda item: [*order, item[0].upper()].index(item[0].upper()))
    return "".join(f"[{name.upper()}]\n{body}\n" for name, body in sections) + "[END]\n"


@pytest.fixture
def write(tmp_path):
    def write(base=BASE, **more):
        (tmp_path / "net.inp").write_text(text_of(base, **more), encoding="utf-8")
        return tmp_path / "net.inp"

    return write


def epanet_heads(path, scratch, time=0):
    """Straight from the toolkit, in metres. `time` must be one at which the file's own run solves."""
    api = EpanetAPI(use_project=True, raise_exception_on_error=False)
    api.createproject()
    if "POWER 20" in (text := path.read_text(errors="replace")) and "UNITS GPM" not in text:
        (path := scratch / "as_in_2.2.inp").write_text(text.replace("POWER 20", f"POWER {20 * 0.7457}"))
    api.open(str(path), str(scratch / "report.txt"), str(scratch / "results.bin"))
    api.openH()
    api.initH(0)
    while (now := api.runH()) < time:
        assert api.nextH()
    assert now == time
    unit, nodes = FOOT if api.getflowunits() < 5 else 1, range(1, api.getcount(EpanetConstants.EN_NODECOUNT) + 1)
    heads = {api.getnodeid(node): api.getnodevalue(node, EpanetConstants.EN_HEAD) * unit for node in nodes}
    api.close()
    api.deleteproject()
    return heads


def heads_of(result):
    return dict(zip(result.node.values, result["head"].values, strict=True))


def assert_quiet(case, duration=2):
    result = case.simulate(surgeline.Scenario(duration=duration))
    assert ((result.pressure_max - result.pressure_min) / result.density).max() / 9.80665 < 1e-6


def assert_matches(path, but="", quiet=True, **options):
    case = surgeline.Case(epanet={"file": path} | options)
    steady, theirs = case.steady(), epanet_heads(path, path.parent, options.get("time", 0))
    ours, names = heads_of(steady), theirs.keys() - set(but.split())
    assert {name: ours[name] for name in names} == pytest.approx({name: theirs[name] for name in names}, abs=0.005)
    assert "differs from EPANET's" not in steady.warnings
    if quiet:
        assert_quiet(case)
    return steady


@pytest.mark.parametrize("unit", US | METRIC)
@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
def test_units_and_formulas(write, unit, formula):
    q, (m, mm) = 1e-3 / (US | METRIC)[unit], (1 / FOOT, 1 / 25.4) if unit in US else (1, 1)
    wall = {"H-W": 120, "D-W": 0.3 * m, "C-M": 0.012}[formula]
    network = {
        "JUNCTIONS": f"A 0 0\nB 0 0\nC 0 0\nD {5 * m} {20 * q}\nE 0 {10 * q}",
        "RESERVOIRS": f"R {20 * m}\nS {30 * m}",
        "PIPES": f"P1 A B {800 * m} {200 * mm} {wall} 4\nP2 C S {500 * m} {150 * mm} {wall}\n"
        f"P3 D E {300 * m} {100 * mm} {wall}",
        "PUMPS": "X R A HEAD H",
        "VALVES": f"F B C {150 * mm} FCV {15 * q}\nV B D {150 * mm} PRV 25",
        "CURVES": f"H {50 * q} {50 * m}",
        "EMITTERS": f"E {0.5 * q}",
        "OPTIONS": f"UNITS {unit}\nHEADLOSS {formula}\nACCURACY 0.00001",
    }
    assert assert_matches(write(network), quiet=unit == "GPM").flow.sel(link="F") == pytest.approx(0.015, rel=1e-4)


@pytest.mark.parametrize("viscosity", [1, 100, 150, 1000], ids=["turbulent", "mixed", "critical", "laminar"])
def test_darcy_weisbach_in_every_regime(write, viscosity):
    pipes = {"PIPES": "P1 R A 800 250 0.1\nX A B 300 200 0.5\nP2 B C 600 200 1\nP3 C T 500 150 0.01"}
    assert_matches(write(BASE | pipes, options=f"HEADLOSS D-W\nVISCOSITY {viscosity / 2}"))


VALVES = ["PRV 40", "PRV 90", "PRV 5", "PSV 67", "PSV 10", "PSV 90", "FCV 30", "FCV 900", "FCV 0", "PBV 12", "PBV 0.1"]
VALVES += ["PBV 50", "TCV 40", "TCV 0", "GPV G", "PCV 40"]


@pytest.mark.parametrize("status", ["", "X OPEN", "X CLOSED"])
@pytest.mark.parametrize("valve", VALVES)
def test_valves(write, valve, status):
    path = write(valves=f"X A B 150 {valve} 3", curves="G 0 0\nG 30 4\nG 100 30", status=status)
    assert_matches(path, quiet=not status)


@pytest.mark.parametrize("valve", ["PRV 40", "PSV 10", "FCV 30", "PBV 12", "TCV 40", "GPV G"])
def test_valves_that_face_the_flow(write, valve):
    assert_matches(write(valves=f"X B A 150 {valve} 3", curves="G 0 0\nG 30 4\nG 100 30"))


@pytest.mark.parametrize("valve", ["PRV 90", "PSV 10", "FCV 900", "TCV 0", "PBV 0"])
def test_valves_without_loss(write, valve):
    assert_matches(write(valves=f"X A B 150 {valve} 0"))


@pytest.mark.parametrize("valve", ["TCV", "PCV", "PRV", "FCV", "PBV"])
def test_a_control_gives_a_shut_valve_a_setting(write, valve):
    keys = {"status": "X CLOSED", "controls": "LINK X 30 AT TIME 1", "times": "DURATION 2"}
    assert_matches(write(valves=f"X A B 150 {valve} 5 3", **keys), time=3600)


@pytest.mark.parametrize("speed", [1, 0.8, 1.2, 0])
@pytest.mark.parametrize(
    "curve",
    [
        "H 90 30",
        "H 0 50\nH 80 35\nH 140 10",
        "H 0 50\nH 80 22\nH 140 10",
        "H 20 45\nH 150 10",
        "H 30 45\nH 80 35\nH 140 10",
        "H 0 50\nH 40 47\nH 80 35\nH 120 20\nH 160 0",
        "H 0 50\nH 20 48\nH 40 44\nH 60 38",
        "",
    ],
    ids=["one", "three", "convex", "two", "three-joined", "five", "run-out", "power"],
)
def test_pumps(write, curve, speed):
    path = write(pumps=f"X A B {'HEAD H' if curve else 'POWER 20'} SPEED {speed}", curves=curve)
    assert_matches(path)
    if speed == 1:
        trip = surgeline.Scenario(duration=3, events=[surgeline.Event(at=0.5, device="X", action="trip")])
        assert surgeline.load(path).simulate(trip).speed[-1, 0] < 0.9


def test_a_positional_valve_at_zero_is_tight(write):
    """EPANET's leaks a little."""
    assert surgeline.load(write(valves="X A B 150 PCV 0 3")).steady().flow.sel(link="X") == pytest.approx(0, abs=1e-12)


def test_an_absurd_roughness_and_a_loose_accuracy(write):
    assert "X: its roughness" in assert_matches(write(pipes="X A B 30 200 900", **SAND)).warnings
    assert "ACCURACY of 0.1" in surgeline.load(write(**PIPE, options="ACCURACY 0.1")).steady().warnings


@pytest.mark.parametrize(("units", "watts"), [("LPS", 20e3), ("GPM", 20 * 745.7)])
def test_constant_power_is_what_the_file_states(write, units, watts):
    steady = assert_matches(write(pumps="X A B POWER 20", options=f"UNITS {units}"), quiet=False)
    rise = heads_of(steady)["B"] - heads_of(steady)["A"]
    assert 9806.65 * rise * steady.flow.sel(link="X") == pytest.approx(watts, rel=1e-3)


def test_a_pump_that_cannot_reach_the_head(write):
    steady = assert_matches(write(BASE | {"RESERVOIRS": "R 11"}, pumps="X A B HEAD H", curves="H 90 10"))
    assert "EPANET: Pumps cannot deliver" in steady.warnings


FEATURES = {
    "check valve": {"pipes": "X A B 300 200 120 0 CV"},
    "seated check valve": {"pipes": "X B A 300 200 120 0 CV"},
    "closed pipe": {"pipes": "X A B 300 200 120 0 CLOSED"},
    "closed pump": PUMP | {"status": "X CLOSED"},
    "short pipes": {"pipes": "X A B 0.3 200 120\nY A B 0.01 100 120"},
    "dead end": {"junctions": "D 20 0", "pipes": "X A B 300 200 120\nY C D 150 100 120"},
    "valve at a dead end": PIPE | {"junctions": "D 20 2", "valves": "Y C D 100 TCV 5"},
    "parallel pumps": PUMP | {"pumps": "X A B HEAD H\nY A B HEAD H SPEED 0.9"},
    "emitters": PIPE | {"emitters": "B 2\nC 0.1", "options": "EMITTER EXPONENT 0.8"},
    "inflow": PIPE | {"demands": "A -10"},
    "categories": PIPE | {"demands": "C 3\nC 4 Q", "patterns": "Q 2", "options": "DEMAND MULTIPLIER 1.5"},
    "pressure-driven": PIPE | {"options": "DEMAND MODEL PDA\nMINIMUM PRESSURE 0\nREQUIRED PRESSURE 80"},
    "leakage": PIPE | {"leakage": "P2 50 0.1"},
    "suction": {"junctions": "D 75 1", "pipes": "X A D 300 200 120\nY D B 300 200 120"},
    "emitter in suction": {"junctions": "D 75 1", "pipes": "X A D 300 200 120\nY D B 300 200 120", "emitters": "D 1"},
    "heavy": {"valves": "X A B 150 PRV 40", "emitters": "C 1", "options": "SPECIFIC GRAVITY 1.2"},
    "light, in kPa": {"valves": "X A B 150 PRV 350", "options": "SPECIFIC GRAVITY 0.85\nPRESSURE KPA"},
    "full tank": PIPE | {"tanks": "U 20 5 1 5 8 0", "pipes": "X A B 300 200 120\nY C U 100 100 120"},
    "empty tank": PIPE | {"tanks": "U 90 1 1 5 8 0", "pipes": "X A B 300 200 120\nY C U 100 100 120"},
    "valve at a full tank": PIPE | {"tanks": "U 20 5 1 5 8 0", "valves": "Y C U 100 TCV 5"},
    "pump at a full tank": PIPE | {"tanks": "U 60 5 1 5 8 0", "pumps": "Y C U HEAD H", "curves": "H 20 30"},
    "a link named as a node": {"pipes": "A A B 300 200 120"},
}


@pytest.mark.parametrize("name", FEATURES)
def test_features(write, name):
    assert_matches(write(**FEATURES[name]))


DAY = PUMP | {
    "patterns": "1 1 2 0.5 1.5\nS 1 0.9 1.1 0.8",
    "pumps": "X A B HEAD H PATTERN S",
    "controls": "LINK P3 CLOSED AT TIME 3",
    "rules": "RULE 1\nIF SYSTEM TIME >= 4\nTHEN LINK P3 STATUS IS OPEN",
    "times": "DURATION 6",
}
WIDE = BASE | {"TANKS": "T 40 5 1 10 25 0"}


@pytest.mark.parametrize("hour", range(6))
def test_patterns_and_controls_at_a_time(write, hour):
    assert "controls and rules" in assert_matches(write(WIDE, **DAY), time=3600 * hour).assumptions


def test_a_time_between_steps(write):
    path = write(WIDE, **DAY)
    start, later = (surgeline.Case(epanet={"file": path, "time": time}).steady() for time in ("1 h", "77 min"))
    rise = start.flow.sel(link="P3").item() * 17 * 60 / (math.pi * 25**2 / 4)
    assert heads_of(later)["T"] - heads_of(start)["T"] == pytest.approx(rise, rel=1e-3)


@pytest.mark.parametrize(("tank", "area"), [("8 0", 16 * math.pi), ("8 0 V", 30)])
def test_a_filling_tank(write, tank, area):
    path = write(BASE | {"TANKS": f"T 40 5 1 10 {tank}"}, curves="V 0 0\nV 4 40\nV 10 220", **PIPE)
    inflow = assert_matches(path, quiet=False, tanks="filling").flow.sel(link="P3").item()
    result = surgeline.Case(epanet={"file": path, "tanks": "filling"}).simulate(surgeline.Scenario(duration=5))
    assert result.tank_level[-1, 0] - 45 == pytest.approx(inflow * result.time[-1].item() / area, rel=0.01)


@pytest.mark.parametrize(
    ("more", "but", "said"),
    [
        ({"junctions": "D 20 0.01", "pipes": "Y C D 99 99 99 0 CLOSED"}, "D", "D: closed links cut it off"),
        ({"junctions": "D 20 0", "pipes": "Y C D 99 0.001 99"}, "D", "D: no real link joins it"),
        ({"pipes": "Y A C 99 0.001 99"}, "", "Y: its diameter is under 0.1 mm"),
    ],
)
def test_what_cannot_be_represented_draws_a_warning(write, more, but, said):
    more = more | {"pipes": f"{PIPE['pipes']}\n{more['pipes']}"}
    assert said in assert_matches(write(**more), but).warnings


def test_a_flow_control_valve_that_demands_overrun(write):
    case = surgeline.load(write(junctions="D 20 9", valves="Y C D 100 FCV 2", **PIPE))
    assert "Y: the demands beyond it have no other supply" in case.steady().warnings
    assert case.steady().flow.sel(link="Y") == pytest.approx(0.009)
    assert_quiet(case)


def test_a_pocket_is_named(write):
    path = write(
        junctions="D 10 0", pumps="X A D HEAD H", curves="H 9 9", status="X CLOSED", pipes="Y D R 9 99 99 0 CV"
    )
    assert "D: no reservoir or tank decides its head" in assert_matches(path, but="D").assumptions


def test_a_disagreement_with_epanet_draws_a_warning(write):
    path = write(**PUMP, title="disagrees")
    protected = {"X": {"inertia": 2, "speed": 150}, "vessel": {"type": "air_vessel", "at": "B", "volume": 1}}
    case = surgeline.Case(epanet=path, devices=protected, pipes={"P2": {"wave_speed": 400}})
    assert "differs" not in case.steady().warnings
    import_network(case.epanet).heads["C"] += 0.2
    for result in (case.steady(), case.simulate(surgeline.Scenario(duration=1))):
        assert "C: the steady head differs from EPANET's at this node, by -0.2 m" in result.warnings
    leak = {"type": "leak", "at": "C", "diameter": 0.05, "opening": 1}
    for change in ({"pipes.P1.diameter": 0.3}, {"fluid.density": 800}, {("devices", "hole"): leak}):
        assert "differs" not in case.updated(change).steady().warnings


def test_changes_equal_the_same_changes_in_the_file(write, tmp_path):
    write(**PUMP)
    (tmp_path / "case.yaml").write_text(
        "epanet: net.inp\npipe_defaults: {wave_speed: 900 m/s, maop: 16 bar}\nnodes: {C: {demand: 30 L/s}}\n"
        "pipes: {P1: {diameter: 300 mm}, P2: {wave_speed: 400 m/s}}\ndevices: {X: {curve: [[70 L/s, 40 m]]}}\n"
    )
    steady = surgeline.load(tmp_path / "case.yaml").steady()
    assert steady.wave_speed.sel(link=["P1", "P2", "P3"]).values.tolist() == [900, 400, 900]
    assert (steady.maop == 16e5).all()
    changed = {key: body.replace("800 250", "800 300").replace("15 20", "15 30") for key, body in BASE.items()}
    theirs = epanet_heads(write(changed, **PUMP | {"curves": "H 70 40"}), tmp_path)
    assert {name: heads_of(steady)[name] for name in theirs} == pytest.approx(theirs, abs=0.005)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("pipes: {P9: {maop: 1 MPa}}", "pipe of the EPANET file"),
        ("pipe_defaults: {diameter: 1 m}", "gives every pipe its size"),
        ("devices: {X: {inertia: 3 m}}", "inertia"),
    ],
)
def test_bad_changes(write, tmp_path, keys, cause):
    write(**PUMP)
    (tmp_path / "case.yaml").write_text(f"epanet: net.inp\n{keys}\n")
    with pytest.raises(surgeline.InputError, match=cause) as caught:
        surgeline.load(tmp_path / "case.yaml")
    assert caught.value.line == 2


def test_variants_and_saved_cases_follow_the_file(write, tmp_path):
    path = write(WIDE, **DAY)
    keys = {"devices": {"X": {"inertia": 2}}, "nodes": {"C": {"min_pressure": 1e5}}, "pipes": {"P2": {"maop": 1e6}}}
    case, later = (surgeline.Case(epanet={"file": path, "time": time}, **keys) for time in (0, 3600))
    assert case.updated({"epanet.time": "1 h"}) == case.replace(epanet=later.epanet) == later
    assert case.replace(pipe_defaults={"wave_speed": 500}).pipes["P2"].wave_speed == 500
    case.save(saved := tmp_path / "out" / "case.yaml")
    assert surgeline.load(saved) == case
    write(WIDE, **DAY | {"curves": "H 70 40"})
    assert surgeline.load(saved) == surgeline.Case(epanet={"file": path, "time": 0}, **keys) != case


def test_sizing_an_imported_network(write, tmp_path):
    write(BASE | {"RESERVOIRS": "R 20"}, pumps="X A B HEAD H", curves="H 70 45")
    (tmp_path / "case.yaml").write_text(
        "epanet: net.inp\npipe_defaults: {wave_speed: 1000 m/s}\nlimits: {vapour_margin: 0.9 bar}\n"
        "devices: {X: {speed: 1480 rpm, inertia: 0.1 kg*m2, flywheel: auto}, X.check: {reverse_velocity: ideal}}\n"
        "scenarios: {trip: {duration: 6 s, events: [{at: 0.1 s, device: X, action: trip}]}}\n"
    )
    outcome = CliRunner().invoke(app, ["size", str(tmp_path / "case.yaml"), "--out", str(tmp_path / "out")])
    assert outcome.exit_code == 0, outcome.output
    design = surgeline.load(tmp_path / "out" / "design.yaml")
    assert design.run().holds
    assert not design.updated({"devices.X.flywheel": 0}).run().holds


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Узел-1", "cp1251"), ("Château", "cp1252"), *(("Узел-é", each) for each in ("utf-8", "utf-8-sig", "utf-16"))],
)
def test_encodings_and_silence(write, capfd, name, encoding):
    path = write(**PIPE)
    expected = heads_of(surgeline.load(path).steady())["A"]
    text = path.read_text().replace("\nA ", f"\n{name} ").replace(" A ", f" {name} ")
    path = path.with_name("сеть.INP")
    path.write_bytes(f"[TITLE]\n{name * 30}\n;{name * 400}\n{text}".replace("\n", "\r\n").encode(encoding))
    assert heads_of(surgeline.load(path).steady())[name] == expected
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("line", "cause"),
    [("X A Z 300 200 120", "undefined node Z"), ("X A B 3OO 200 120", "3OO"), ("P1 A B 9 9 9", "duplicate ID")],
)
def test_errors_have_their_line(write, capfd, line, cause):
    path = write(pipes=f"{line} ; a comment")
    with pytest.raises(surgeline.InputError, match=cause) as caught:
        surgeline.load(path)
    assert path.read_text().splitlines()[caught.value.line - 1].startswith(line)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "text", ["hello", "[JUNCTIONS]\nA 1\n", "[RESERVOIRS]\nR 1\n[JUNCTIONS]\nA 1\n[VALVES]\nV R A 9 TCV 1"]
)
def test_files_without_a_network(tmp_path, text):
    (tmp_path / "net.inp").write_text(text)
    with pytest.raises(surgeline.InputError, match=r"net\.inp"):
        surgeline.load(tmp_path / "net.inp")


def assert_real_network(path, scratch):
    case, theirs = surgeline.load(path), epanet_heads(path, scratch)
    ours = heads_of(case.steady())
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=0.05, rel=1e-3)
    assert_quiet(case)


@pytest.mark.parametrize("name", ["Tnet1", "Tnet2", "Tnet3"])
def test_the_reference_networks(shared_data, tmp_path, name):
    assert_real_network(shared_data / "epanet" / f"{name}.inp", tmp_path)


@pytest.mark.parametrize("name", ["Net1", "Net3", "ky10"])
def test_networks_of_wntr(tmp_path, name):
    if (wntr := find_spec("wntr")) is None:
        pytest.skip("wntr is not installed")
    assert_real_network(Path(wntr.origin).parent / "library" / "networks" / f"{name}.inp", tmp_path)
