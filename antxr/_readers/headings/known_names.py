"""The quantities that the readers look for, and the names under which files hold them."""

import re
from functools import partial

from ..._inputs.ions import ATOMIC_WEIGHTS
from ..._results.variables import ion_variable
from .parsing import key
from .recognition import Role
from .unit_spellings import AMPLITUDE_DENSITY, COUNTS, POWER_DENSITY

# Names are regular expressions for a heading's key: its name in lower case, with no separators.
_Z = "(?:z|z11|zin|zin1|zport1?|impedance|impedancez|z11impedance)"
_Y = "(?:y|y11|yin|admittance)"
_S = "(?:s11|gamma|γ|rho|refl|reflection|reflectioncoeff(?:icient)?)"
_RE, _IM, _F = "(?:re|real)", "(?:im|imag|imaginary)", "freq(?:uency)?"
_MAG = "(?:mag|magn|magnitude|abs|mod|modulus|lin|linmag|amp|amplitude)"
_PHASE = "(?:ph|pha|phz|phase|phaseangle|arg|c?ang|angle|∠|theta|θ|phi|φ)"
_ERROR = "(?:uncertainty|unc|err|error|std|stdev|stddev|sd|sigma|σ)"
PORTS = ("port", "driven_port", "open_port")


def _part(part: str, of: str) -> str:
    return f"{part}{of}|{of}{part}"


def _size(of: str) -> str:
    return rf"{_MAG}?\|{of}\|{_MAG}?|{_part(_MAG, of)}"


# Each makes a role of one kind of unit from its `names`, `other_names` and `names_with_unit`.
_ohms = partial(Role, ("ohm",), hint="impedance_unit", choices=("ohm", "kohm", "Mohm"))
_siemens = partial(Role, ("S",), hint="admittance_unit", choices=("S", "mS", "uS"))
_farads = partial(Role, ("F",), hint="capacitance_unit", choices=("F", "nF", "pF"))
_henries = partial(Role, ("H",), hint="inductance_unit", choices=("H", "mH", "uH", "nH"))
_phase = partial(Role, ("degree",), hint="phase_unit", choices=("deg", "rad"))
_direction = partial(Role, ("degree",), hint="angle_unit", choices=("deg", "rad"))
_hertz = partial(Role, ("Hz",), hint="frequency_unit", choices=("Hz", "kHz", "MHz", "GHz"))
_field = partial(Role, ("T",), hint="field_unit", choices=("nT", "T", "G"))
_density = partial(Role, ("m-3",), hint="density_unit", choices=("cm^-3", "m^-3"))
_temperature = partial(Role, ("K",), hint="temperature_unit", choices=("K", "eV"))
_seconds = partial(Role, ("s",), hint="time_unit", choices=("s", "ms", "min", "h"))
_metres = partial(Role, ("m",), hint="altitude_unit", choices=("km", "m"))
_LEVEL_UNITS = ("ohm", "kohm", "Mohm", "dBohm", "dB", "counts")
_level = partial(Role, ("ohm", COUNTS), hint="impedance_unit", choices=_LEVEL_UNITS, in_db=True)
_number = partial(Role, ("1", COUNTS))

CALENDAR = {
    "year": _number("year|yyyy|yr"),
    "month": _number("month|mon|mo|mm"),
    "day": _number("day|dd|dy|dayofmonth"),
    "day_of_year": Role(("1", "s"), "doy|ddd|dayofyear|dayyear|yday|dayno|daynumber"),
    "hour": Role(("1", "s"), "hour|hours|hr|hh"),
    "minute": Role(("1", "s"), "minute|minutes|min|mn|mi"),
    "second": Role(("1", "s"), "second|seconds|sec|ss"),
}
TIME_OF_DAY = "ut|utc|time(?:utc?)|utc?time|uth|sod|(?:utc?)?sec(?:ond)?s?(?:of)?day|time(?:of)?day"
UNIX_TIME = "(?:ut1|time)?(?:unix|posix)(?:time)?"
_LAUNCH = "(?:since|after|from)(?:launch|liftoff)"
PLACES = {
    "time": _seconds(
        "time|epoch|utc|datetime|timestamp|timeutc",
        f"(?:flight|elapsed|mission)time|timeflight|tof|met|tal|time{_LAUNCH}|times|timestamps"
        f"|{UNIX_TIME}|{TIME_OF_DAY}|epoch\\w+|hhmmss",
        "t|ut",
    ),
    "date": Role(("s",), "date", "dateutc?|yyyymmdd|yyyyddd|yyyydoy"),
    **CALENDAR,
    "altitude": _metres(
        "alt|altitude|height",
        "gdalt|(?:geodetic|gps)(?:alt|altitude|height)|hgt|altitudes|heights|высота",
        "h|elevation",
    ),
    "latitude": Role(("degree",), "lat|glat|latitude", "gdlat"),
    "longitude": Role(("degree",), "lon|glon|longitude", "long|gdlon"),
}
COMPONENTS = {
    "field_x": _field("(?:b|mag)(?:x|n|north|r)(?:gs[em]|geo)?", "", "x|north"),
    "field_y": _field("(?:b|mag)(?:y|e|east|theta|θ)(?:gs[em]|geo)?", "", "y|east"),
    "field_z": _field("(?:b|mag)(?:z|d|down|u|up|c|phi|φ)(?:gs[em]|geo)?", "", "z|down|up"),
}
_FIELD = _field(
    r"b|\|b\||bmag|btot|btotal|magneticfield",
    "b0|babs|absb|bfield|bmagnitude|(?:total|geomagnetic|mag)field|(?:magnetic)?fieldstrength"
    "|totalintensity|magneticfieldb|b(?:vec|vector|nec|ned|enu|xyz|gse|gsm|geo|igrf)",
    "f|field",
)

_R = f"(?:r|rs|resistance|{_part(_RE, _Z)})"
_X = f"(?:x|xs|reactance|{_part(_IM, _Z)})"
_CAPACITANCE = "ceq|ceff|cap|(?:eq|equiv|equivalent|effective)?capacitance"
_C = f"(?:c|{_CAPACITANCE})"
_REFERENCE = "(?:z0|zo|zref|refz|r0|rref|(?:ref|reference|system|port)imp(?:edance)?(?:z0)?)"
MEASUREMENT = {
    "frequency": _hertz(
        "f|freq|frequency|frequencies",
        f"freqs|frq|frequenz|fr[eé]quence|частота|周波数|(?:sweep|test|drive){_F}|{_F}f",
        "stimulus|omega|ω|w|angularfreq(?:uency)?|",
    ),
    "resistance": _ohms(_R, "z'|zr|rin|esr|rser|resistancer|seriesresistancers", f"{_RE}|seriesr"),
    "reactance": _ohms(_X, "z''|zi|jx|xin|xser|reactancex|seriesreactance(?:xs)?", _IM),
    "magnitude": _level(
        _size(_Z), r"impedance\|z\||\|impedance\|z", f"{_MAG}|signal|level|output|"
    ),
    "impedance": _level(_Z, r"v\w+/i\w+|impedanz|r\+jx|импеданс"),
    "impedance_phase": _phase(_part(_PHASE, _Z), "", _Z),
    "phase": _phase("phase|phi|φ", "phaseangle|phasetheta|phaseθ|фаза", "theta|θ|th|ph|phz|arg|∠"),
    "s11": _number(_S, in_db=True),
    "s11_real": _number(_part(_RE, _S)),
    "s11_imag": _number(_part(_IM, _S)),
    "s11_magnitude": _number(_size(_S), in_db=True),
    "s11_phase": _phase(_part(_PHASE, _S), "(?:return|rl|returnloss)phase", _S),
    "return_loss": _number("(?:s11)?(?:returnloss|rl)(?:s11)?", in_db=True),
    "vswr": _number("(?:s11)?v?swr(?:s11)?"),
    "reference_impedance": Role(("ohm",), f"{_REFERENCE}|{_part(_RE, _REFERENCE)}"),
    "reference_reactance": Role(("ohm",), _part(_IM, _REFERENCE)),
    "admittance": _siemens("y11|yin|admittance", "", "y"),
    "conductance": _siemens(f"conductance|gp|y'|{_part(_RE, _Y)}", "", f"g|{_RE}"),
    "susceptance": _siemens(f"susceptance|y''|{_part(_IM, _Y)}", "", f"b|bp|{_IM}"),
    "admittance_magnitude": _siemens(_size(_Y), "", _MAG)._replace(in_db=True),
    "admittance_phase": _phase(_part(_PHASE, _Y), "", _Y),
    "capacitance": _farads(_CAPACITANCE, "", "c"),
    "series_capacitance": _farads("cs|cser|(?:capacitance)?seriescapacitance|capacitancecs"),
    "parallel_capacitance": _farads("cp|cpar|parallelcapacitance|capacitancecp"),
    "series_inductance": _henries("ls|lser|inductancels"),
    "parallel_inductance": _henries("lp|lpar|parallelinductance|inductancelp"),
    "parallel_resistance": _ohms("rp|rpar|parallelresistance"),
    "parallel_reactance": _ohms("xp|xpar|parallelreactance"),
    "dissipation": _number("d|df|tand|tanδ|tandelta|losstangent|dissipation(?:factor)?d?"),
    "quality": _number("q|qfactor|qualityfactorq?"),
    "voltage_noise": Role(
        (POWER_DENSITY, AMPLITUDE_DENSITY),
        "voltagenoise|noisevoltage",
        "(?:thermal)?noise(?:psd|density)?|qtn|psd|asd|(?:power|voltage)?spectraldensity",
        r"v\^?2|",
        "noise_unit",
        ("V^2/Hz", "nV/sqrt(Hz)", "uV/sqrt(Hz)", "dB re 1 V^2/Hz"),
        in_db=True,
    ),
    "uncertainty": _level(
        f"uncertainty|{_part(_ERROR, _Z)}|dz|δz",
        _part(_ERROR, f"(?:{_size(_Z)}|{_MAG})") + rf"|[dδ]\|z\||rel(?:ative)?{_ERROR}",
        f"{_ERROR}|±",
    )._replace(kinds=("ohm", COUNTS, "1", "degree", "F")),
    "resistance_uncertainty": _ohms(f"{_part(_ERROR, _R)}|[dδ]r")._replace(kinds=("ohm", "1")),
    "reactance_uncertainty": _ohms(f"{_part(_ERROR, _X)}|[dδ]x")._replace(kinds=("ohm", "1")),
    "phase_uncertainty": _phase(_part(_ERROR, f"{_Z}?{_PHASE}")),
    "capacitance_uncertainty": _farads(f"{_part(_ERROR, _C)}|[dδ]c")._replace(kinds=("F", "1")),
    "sweep": _number("sweep(?:number|no)?|scan", "(?:sweep|scan)(?:id|index|num|nr|no|number)"),
    **{role: _number(key(role)) for role in PORTS},
    "angle": _direction(
        "(?:aspect|pitch|magnetic|(?:magnetic)?field|b)angle|angle(?:to)?(?:b|(?:magnetic)?field)"
    ),
    "azimuth": _direction("azimuth|azim|az|azimuthangle|fieldazimuth"),
    "angle_or_phase": _phase("angle|ang|theta|θ"),
    "magnetic_field": _FIELD,
    **COMPONENTS,
    **PLACES,
}

QUANTITIES = {
    "electron_density": _density(
        "ne|electrondensity|edensity|plasmadensity",
        "nel|nelec|edens?|elect?dens(?:ity)?|electron(?:numberdensity|concentration|densityne)"
        "|densityne|nedensity",
        "n|density|dens",
    ),
    "ion_density": _density("ni|iondensity", "nion|(?:total)?ion(?:number)?density"),
    "magnetic_field": _FIELD,
    "magnetic_dip": Role(("degree",), "dip|magneticdip", "dipangle|magneticinclination"),
    "collision_frequency": Role(
        ("s-1",), "nu|nue|ν|(?:electron)?collisionfrequency", "νe|nuen|νen|coll(?:ision)?freq"
    ),
    "electron_temperature": _temperature("te|electrontemperature", "telec|elec(?:t|tron)?temp"),
    "ion_temperature": _temperature("ti|iontemperature", "tion|iontemp"),
    "neutral_temperature": _temperature("tn|neutraltemperature"),
    "neutral_density": _density("nn|neutraldensity"),
}
_AMOUNT = "(?:n|f|fraction|density)?{}(?:ions?)?(?:fraction|density)?|{}|{}ions"
_ION_NAMES = {
    ion: _AMOUNT.format(re.escape(key(ion)), key(ion_variable(ion)), key(ion).rstrip("+"))
    for ion in ATOMIC_WEIGHTS
}
_ION_NAMES["cluster"] += "|clust"
IONS = {ion: Role(("m-3", "1", COUNTS), names) for ion, names in _ION_NAMES.items()}
# As CDAWeb's files of the solar wind name them.
_PROTONS = r"np|protonnp(?:nonlin)?|(?:proton|p\+)(?:number)?density(?:np)?"
_ALPHAS = r"nalpha|alphana(?:nonlin)?|(?:alpha|he\+\+)(?:number)?density(?:na)?"
_TEMPERATURE = "te{0}|{0}electrontemperature|electron{0}temperature"
_PLASMA_FREQUENCY = f"(?:electron)?plasma{_F}(?:fpe?)?"
PROFILE = {
    **QUANTITIES,
    "proton_density": _density("protondensity", "", _PROTONS),
    "alpha_density": _density("alphadensity", "", _ALPHAS),
    "parallel_temperature": _temperature(_TEMPERATURE.format("(?:par|para|parallel)")),
    "perpendicular_temperature": _temperature(_TEMPERATURE.format("(?:perp|perpendicular)")),
    "plasma_frequency": _hertz(f"fpe?|fplasma|{_PLASMA_FREQUENCY}", "", "fn|(?:omega|ω|w)pe?"),
    "upper_hybrid_frequency": _hertz("fuhr?|(?:uhr?|upperhybrid(?:resonance)?)freq(?:uency)?"),
    "gyro_frequency": _hertz(f"fce|(?:electron)?(?:gyro|cyclotron){_F}", "", "(?:omega|ω|w)ce"),
    **COMPONENTS,
    # Before O+, whose density has the same letters. `ion_fractions` tells them apart.
    "NO+": IONS["NO+"],
    **IONS,
    **PLACES,
}

_Y_ROLES = ("admittance", "admittance_magnitude", "admittance_phase")
SUBJECTS = {
    "impedance": ("impedance", "resistance", "reactance", "magnitude", "impedance_phase"),
    "S11": ("s11", "s11_real", "s11_imag", "s11_magnitude", "s11_phase", "return_loss", "vswr"),
    "admittance": (*_Y_ROLES, "conductance", "susceptance"),
}
# If the user names a column as one of these keys, its own heading may say more exactly what it is.
REFINEMENTS = {
    "impedance": ("resistance", "reactance", "magnitude", "impedance_phase"),
    "magnitude": ("resistance", "reactance", "capacitance"),
    "resistance": ("parallel_resistance",),
    "reactance": ("parallel_reactance",),
    "phase": ("impedance_phase", "s11_phase", "admittance_phase"),
    "s11": SUBJECTS["S11"],
    "s11_magnitude": ("return_loss", "vswr"),
    "capacitance": ("series_capacitance", "parallel_capacitance"),
    "electron_density": ("plasma_frequency", "upper_hybrid_frequency"),
    "magnetic_field": ("gyro_frequency",),
}


def subject_of(role: str | None) -> str | None:
    return next((subject for subject, roles in SUBJECTS.items() if role in roles), None)
