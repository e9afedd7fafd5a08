"""What engineers call each column in a header, beyond the aliases that its declaration gives."""

from network.declare.table import Column

_OPENING = "open, valve opening, valve position, position, travel, stroke, lift, открытие, степень открытия, ход"
_SPEED = "relative speed, pump speed, частота вращения, обороты"
_WORDS = {
    "chainage": "dist, length, stationing, sta, ch, pk, kilometre post, kilometer post, milepost, l, "
    "км, пк, пикет, пикетаж, километр, километраж, расстояние, дистанция, длина, координата",
    "elevation": "elev, ground, ground elevation, ground level, pipe elevation, pipe level, pipeline elevation, "
    "centreline elevation, centerline elevation, axis elevation, invert, invert level, invert elevation, "
    "point z, zcoord, "
    "отметка, отм, высота, высотная отметка, геодезическая отметка, отметка земли, отметка трубы, отметка оси, "
    "отметка оси трубы, отметка верха трубы, отметка низа трубы",
    "flow": "flow rate, volume flow, volumetric flow, volumetric flow rate, расход, подача, производительность",
    "head": "total head, pump head, total dynamic head, differential head, tdh, напор, н",
    "loss": "head loss, потери, потери напора, потеря напора",
    "efficiency": "pump efficiency, eff, кпд, к.п.д",
    "angle": "θ, угол",
    "wb": "wt, wm",
    "speed": _SPEED,
    "torque": "motor torque, момент",
    "time": "время",
    "setting": f"{_OPENING}, {_SPEED}, τ",
    "opening": _OPENING,
    # Only the ratios of a valve's areas count, so the unit of Kv or Cv is part of the name.
    "area": "relative area, effective area, τ, kv/kvs, kv m3/h, kv м3/ч, cv gpm, площадь, пропускная способность",
    "deceleration": "замедление",
    "velocity": "max reverse velocity, maximum reverse velocity, скорость, обратная скорость",
    "temperature": "oil temperature, ground temperature, soil temperature, ambient temperature, test temperature, "
    "working temperature, температура, температура нефти, температура грунта, температура измерения, т",
    "preheat": "preheat temperature, t preheat, температура подогрева, температура нагрева, подогрев, термообработка",
    "viscosity": "kinematic viscosity, dynamic viscosity, visc, вязкость, кинематическая вязкость, "
    "динамическая вязкость, вязкость кинематическая, вязкость динамическая",
    "plastic_viscosity": "η, пластическая вязкость, вязкость",
    "yield_stress": "τ0, предел текучести, предельное напряжение сдвига, начальное напряжение сдвига",
    "density": "плотность",
    "vapour_pressure": "pv, tvp, true vapour pressure, true vapor pressure, saturation pressure, днп, "
    "давление насыщенных паров, упругость паров",
    "bulk_modulus": "модуль упругости, модуль объемной упругости",
    "heat_capacity": "specific heat, specific heat capacity, теплоемкость, удельная теплоемкость",
    "conductivity": "thermal conductivity, теплопроводность",
    "dose": "dosage, dra, dra dose, dra concentration, доза, дозировка, концентрация, с",
    "reynolds": "reynolds number, число рейнольдса",
    "friction_factor": "darcy friction factor, коэффициент гидравлического сопротивления",
}


def aliases_of(column: Column) -> tuple[str, ...]:
    return (*column.aliases, *filter(None, _WORDS.get(column.name, "").split(", ")))
