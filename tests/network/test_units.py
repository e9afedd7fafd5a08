"""Each unit against its definition (NIST Special Publication 811), and those that would be misread."""

import math

import pytest
from pytest import approx

import surgeline
from network.declare import units
from network.errors import InputError
from network.notes import METRIC_UNITS, Figure
from scenarios.declare.display import METRIC, US, Unit

INCH, POUND, G, DAY = 0.0254, 0.45359237, 9.80665, 86400
FOOT, GALLON, LBF, YEAR = 12 * INCH, 231 * INCH**3, POUND * G, 365.25 * DAY
BARREL = 42 * GALLON
DEFINED = {
    "m": {"km": 1e3, "mm": 1e-3, "cm": 1e-2, "ft": FOOT, "in": INCH, "mi": 5280 * FOOT, "mil": INCH / 1e3},
    "m2": {"mm2": 1e-6, "cm2": 1e-4},
    "m3": {"L": 1e-3, "bbl": BARREL, "kbbl": 1e3 * BARREL, "gal": GALLON, "imperial_gallon": 4.54609e-3}
    | {"ft3": FOOT**3, "million gal": 1e6 * GALLON, "тыс. м3": 1e3},
    "s": {"ms": 1e-3, "min": 60, "h": 3600, "d": DAY, "years": YEAR, "сут": DAY},
    "m/s": {"ft/s": FOOT},
    "kg/m": {"lb/ft": POUND / FOOT},
    "N": {"kN": 1e3, "kip": 1e3 * LBF, "кгс": G},
    "N/m": {"N/m": 1, "kN/m": 1e3},
    "N*s/m": {"kN*s/m": 1e3, "lbf*s/in": LBF / INCH},
    "m3/s": {"m3/h": 1 / 3600, "m3/d": 1 / DAY, "L/s": 1e-3, "MLD": 1e3 / DAY, "cfs": FOOT**3}
    | {"bbl/d": BARREL / DAY, "bpd": BARREL / DAY, "kbd": 1e3 * BARREL / DAY, "bbl/h": BARREL / 3600}
    | {"bph": BARREL / 3600, "gpm": GALLON / 60, "igpm": 4.54609e-3 / 60}
    | dict.fromkeys(("MGD", "mgd", "Mgal/d"), 1e6 * GALLON / DAY),
    "kg/s": {"t/h": 1 / 3.6, "tph": 1 / 3.6, "tpd": 1e3 / DAY, "tpa": 1e3 / YEAR, "short_ton/h": 2000 * POUND / 3600}
    | dict.fromkeys(("kt/a", "ktpa"), 1e6 / YEAR)
    | dict.fromkeys(("Mt/a", "MTPA", "MMTPA"), 1e9 / YEAR),
    "Pa": {"kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5, "psi": LBF / INCH**2, "ksi": 1e3 * LBF / INCH**2}
    | {"kgf/cm2": 1e4 * G, "ат": 1e4 * G, "атм": 101325, "mwc": 1e3 * G, "mmHg": 13.5951 * G},
    "kg/m3": {"g/cm3": 1e3, "lb/ft3": POUND / FOOT**3, "lb/gal": POUND / GALLON},
    "kg*m2": dict.fromkeys(("lb*ft2", "lb-ft2"), POUND * FOOT**2),
    "m2/s": {"cSt": 1e-6, "mm2/s": 1e-6, "Ст": 1e-4},
    "Pa*s": {"cP": 1e-3, "mPa*s": 1e-3, "П": 0.1},
    "K": {"degC": 1, "degF": 5 / 9},
    "rad/s": dict.fromkeys(("rpm", "spm", "1/min", "об/мин"), math.tau / 60),
    "Hz": {"kHz": 1e3, "rpm": 1 / 60, "rad/s": 1 / math.tau},
    "J/kg/K": {"kJ/kg/K": 1e3, "kcal/kg/K": 4186.8, "ккал/кг/К": 4186.8},
    "J/kg": {"kJ/kg": 1e3},
    "m3/m3": {"ppm": 1e-6},
    "W": {"kW": 1e3, "MW": 1e6} | dict.fromkeys(("hp", "HP", "bhp"), 550 * FOOT * LBF),
    "": {"%": 0.01},
}


@pytest.mark.parametrize("si", DEFINED)
def test_each_factor_is_its_definition(si):
    assert units._SCALES.get(si, {}).keys() <= DEFINED[si].keys()
    found = {unit: units.conversion(unit, units.Kind("quantity", si))[0] for unit in DEFINED[si]}
    assert found == approx(DEFINED[si], rel=1e-12, abs=0)


def test_temperatures_have_their_fixed_points():
    assert [units.to_si(text, units.TEMPERATURE) for text in ("100 degC", "212 degF")] == approx([373.15] * 2)
    assert (US.temperature.text(373.15), str(Figure(373.15, "°C"))) == ("212.0 °F", "100 °C")


def test_results_are_shown_in_the_units_that_their_labels_name():
    kinds = [units.Kind("quantity", si) for si in DEFINED]
    for unit in (each for each in (*METRIC, *US) if isinstance(each, Unit)):
        text = units.split_datum(unit.text(7 * unit.size + unit.zero))[0]
        kind = next(kind for kind in kinds if units.measures(units.split_quantity(text)[1], kind))
        assert units.to_si(text, kind) == approx(7 * unit.size + unit.zero)
    for label, unit in METRIC_UNITS.items():
        kind = units.Kind("quantity", {"1": "", "kg m2": "kg*m2", "Pa s": "Pa*s"}.get(unit.si, unit.si))
        assert str(Figure(units.to_si(f"7 {label.removesuffix(' gauge')}", kind), label, bare=True)) == "7"


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("900 kton/a", units.MASS_FLOW, "write t for tonnes"),
        ("900 kilotons/a", units.MASS_FLOW, "write t for tonnes"),
        ("1500 Mt/h", units.MASS_FLOW, "write t for tonnes"),
        ("5 Mgal", units.VOLUME, "thousands or millions of gallons"),
        ("5 Mbbl/d", units.FLOW, "ambiguous"),
        ("500 km3/a", units.FLOW, "cubed length"),
        ("500 kft3/d", units.FLOW, "cubed length"),
        ("5 mm3/a", units.FLOW, "cubed length"),
        ("500 kVA", units.POWER, "power factor"),
        ("45 deg", units.NUMBER, "not a unit"),
        ("45°", units.NUMBER, "not a unit"),
    ],
)
def test_a_unit_that_would_be_misread_is_refused(text, kind, cause):
    with pytest.raises(InputError, match=cause):
        units.to_si(text, kind)


@pytest.mark.parametrize("speed", ["50 Hz", "60Hz", "50 hz", "50 hertz", "50 Гц", "50 cps"])
def test_the_frequency_of_a_supply_is_no_speed(speed):
    pump = {"from_": "a", "to": "b", "curve": [[0, 9], [1, 8], [2, 5]]}
    for build in (
        lambda: surgeline.Pump(**pump, speed=speed),
        lambda: surgeline.Pump(**pump, relative_speed=speed),
        lambda: surgeline.DisplacementPump(from_="a", to="b", flow=0.01, cylinders=3, speed=speed),
        lambda: surgeline.Event(at=0, device="pump", action="start", to=speed),
    ):
        with pytest.raises(InputError, match=r"supply.*rpm"):
            build()
