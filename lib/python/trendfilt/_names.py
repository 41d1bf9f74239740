"""What the names of columns mean. The tasks' own are in lib/table/conventions/names.c."""
import re

# These are in order of preference, and are the commonest of those that the tasks know.
TIMES = "time bjd bjdtdb btjd bkjd hjd mjd jd t".split()
WAVELENGTHS = "wavelength wave lambda spectralaxis frequency freq loglam".split()
VALUES = "flux pdcsapflux sapflux rate counts mag magnitude magpsf y".split()
ERRORS = dict(sigma="err error sigma unc uncertainty", ivar="ivar", var="var variance")

# To miss one of these would give a wrong fit in silence, so they are all that the tasks know.
FREQUENCIES = "frequency freq wavenumber wavn nu energy ener eref".split()
FLAGS = """quality sapquality andmask dq mask ormask qual qualdata pixelflags pixmask pixelmask
    catflags tessflags flags flag bitflag dataflag flagged bitmask bpm badpix rejectedbyphotometry
    moving tglcflags""".split()
MARKS = """upperlimit isupperlimit islimit uplim ul fainterthan nondetection isul isuplim upperlim
    nondet isnondetection limitflag limflag detected isdetected detection isdetection isdet
    detectedbool used good gpm valid dataqual optmask boxmask""".split()
GROUPS = """filter band passband bandpass filtercode filtername filterid filt flt fid photfilter
    photband bandname filters pb f series sourceid objectid objid object starname star target
    targetid objectname objname targetname sourcename starid snid order sporder echelleorder
    echorder""".split()
EXPOSURES = "exposure fracexp timedel".split()


def key(name: object) -> str:
    """Names are compared by their letters and digits, in lower case."""
    return re.sub(r"[^a-z0-9]", "", str(name).lower())


def error_names(y_name: object) -> list[str]:
    """The keys that y's errors may have. Those with y's own name lead."""
    y, words = key(y_name), " ".join(ERRORS.values()).split()
    return [name for word in words for name in (y + word, word + y)] + ["e" + y, "d" + y] + words


def is_like_errors(name: object) -> bool:
    return bool(re.search(r"err|sig|unc|var|std|noise|weight|^e_", str(name).lower()))


def errtype_of(name: object) -> str:
    if re.search(r"ivar|inv.*var|weight|wht", key(name)):
        return "ivar"
    return "var" if re.search(r"^var|var(iance)?$|^stat$", key(name)) else "sigma"


def is_rate(name: object) -> bool:
    return bool(re.search(r"^rate|rate$", key(name)))


def is_magnitude(name: object) -> bool:
    """As Vmag and MAG_AUTO are, and magnification is not."""
    found = re.search(r"(mags?|magnitudes?|magpsf|mpro)(?![a-z])|^m$", str(name).lower())
    return bool(found) and "flux" not in key(name)
