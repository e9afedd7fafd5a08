import pytest
import xarray as xr

import surgeline
from network.declare import units
from network.declare.quantities import Quantity
from network.errors import InputError
from scenarios.readers.document import read_document

NAMED = """fluid: water
nodes:
  NAME: {pressure: 1,5 МПа}
  B: {}
  C: {pressure: 14 кгс/см²}
pipes:
  P: {from: NAME, to: B, length: 1 км, diameter: 500 мм, wave_speed: 1e3 м/с, roughness: 1e-1 mm}
devices:
  V: {type: valve, from: B, to: C, kv: 900}
scenarios:
  NAME: {duration: 1 с, time_step: 0,1 s}
"""


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "case.yaml").write_text(text, encoding=encoding)
        return tmp_path / "case.yaml"

    return write


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        ("3600 м³/ч", units.FLOW, 1),
        ("2 кгс/см²", units.PRESSURE, 196133),
        ("760 мм рт. ст.", units.PRESSURE, 101325),
        ("10 м вод. ст.", units.PRESSURE, 98066.5),
        ("15 сСт", units.KINEMATIC_VISCOSITY, 15e-6),
        ("15 mPa.s", units.DYNAMIC_VISCOSITY, 0.015),
        ("60 об/мин", units.ROTATION, 6.283185),
        ("60 мин⁻¹", units.ROTATION, 6.283185),
        ("40 кг·м²", units.INERTIA, 40),
        ("0,86 т/м3", units.DENSITY, 860),
        ("1 ккал/(кг·°С)", units.HEAT_CAPACITY, 4186.8),
        *((f"60 {unit}", units.TEMPERATURE, 333.15) for unit in ("°С", "deg C", "degrees Celsius", "℃", "град. С")),
        ("140 deg F", units.TEMPERATURE, 333.15),
        ("12+345", units.LENGTH, 12345),
        ("ПК 12+34,5", units.LENGTH, 1234.5),
    ],
)
def test_units_as_typed(text, kind, si):
    assert units.to_si(text, kind) == pytest.approx(si)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("6 мПа", units.PRESSURE),
        ("6 кг/см3", units.PRESSURE),
        ("15 МПа·с", units.DYNAMIC_VISCOSITY),
        ("500 deg R", units.TEMPERATURE),
        ("12+34", units.LENGTH),
    ],
)
def test_doubtful_units_are_refused(text, kind):
    with pytest.raises(InputError):
        units.to_si(text, kind)


def test_russian_marks_of_datum():
    read = Quantity(units.PRESSURE, datum="gauge").read
    assert [read("1 МПа (абс.)"), read("1 МПа изб"), read("1 ати"), read("2 ата")] == pytest.approx(
        [898675, 1e6, 98066.5, 94808]
    )


def test_commas_in_brackets(write):
    data = read_document(write("a: {p: 1,5 MPa, q: 0,5,r: 1,2: x}\nb: [[0,0],[0.5,1],[1,0.5], ['1,5 m', 2]]")).data
    assert data["a"] == {"p": "1,5 MPa", "q": "0,5", "r": "1", "2": "x"}
    assert data["b"] == [["0", "0"], ["0.5", "1"], ["1", "0.5"], ["1,5 m", "2"]]


@pytest.mark.parametrize("items", ["0,5 m3", "1,5, 2,5", "0 km, 1,500 m", "1,05"])
def test_a_decimal_comma_in_a_list_is_refused(write, items):
    with pytest.raises(InputError, match=r"line 2: .*ambiguous.*write \d\.\d"):
        read_document(write(f"a: 1\nb: [{items}]"))


def test_thousands_or_decimals(write):
    with pytest.raises(InputError, match=r"line 7.*write 1\.500 or 1500"):
        surgeline.load(write(NAMED.replace("1 км", "1,500 m")))


@pytest.mark.parametrize("name", ["NO", "1", "010", "'null'", "auto", "ПС-2"])
def test_names_reach_the_results_and_a_saved_case(write, tmp_path, name):
    case, name = surgeline.load(write(NAMED.replace("NAME", name), "utf-16")), name.strip("'")
    case.save(tmp_path / "design.yaml")
    assert surgeline.load(tmp_path / "design.yaml") == case
    case.steady().to_netcdf(tmp_path / "steady.nc")
    with xr.open_dataset(tmp_path / "steady.nc") as result:
        assert result.pressure.sel(node=name).item() == pytest.approx(1.5e6)


def test_a_bare_null_is_no_name(write):
    with pytest.raises(InputError, match="put it in quotes"):
        surgeline.load(write(NAMED.replace("NAME", "null")))
