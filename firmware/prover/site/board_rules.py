"""Rules between the board's keys: which input has which role, and where each reading comes from."""

from ..metrology.fixed import Fixed
from ..metrology.procedures import SUBJECTS, procedure_of
from ..metrology.refusal import Refusal
from .sensors import reading_names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import ReadingSource, Site

# The default converter channel of each reading is its place here.
_CHANNELS = (
    "prover_t,prover_t_in prover_t_out,rod_t prover_p,prover_p_in prover_p_out density density_t density_p "
    "viscosity meter_t meter_p ref1_t ref1_p ref2_t ref2_p ref3_t ref3_p"
)
# At 4 and at 20 mA. Made once, since each number takes 64 bytes of a board's heap.
_SPANS = {
    "density": (Fixed(600), Fixed(1200)),
    "viscosity": (Fixed(0), Fixed(200)),
    "pressure": (Fixed(0), Fixed(10)),
    "temperature": (Fixed(-20), Fixed(80)),
}
_INPUTS = ("pulse1", "pulse2", "pulse3", "pulse4")


def _settle_wiring(site: "Site") -> "tuple[str, ...]":
    """Returns the reference meters that have an input."""
    procedure, wiring = procedure_of(site), site["wiring"]
    refs = SUBJECTS[1 : 2 if procedure.master else 1 + procedure.references]
    needed = ["meter"] + list(refs[: 1 if procedure.master else site["plan"]["references"]])
    if site["readings"].get("density", {}).get("source") == "period":
        needed.append("densitometer")
        if "densitometer" not in wiring.values():
            wiring.setdefault("pulse4", "densitometer")
    known = sorted(set(refs + ((site["control_meter"]["wired_as"],) if site["control_meter"] else ())))
    spare = [ref for ref in known if ref not in wiring.values()]
    allowed = sorted(set(needed + known + ["meter_b", "none"]))
    roles = []
    for name in _INPUTS:
        if name not in wiring:
            wiring[name] = spare.pop(0) if spare else "none"
        role = wiring[name]
        if role not in allowed:
            raise Refusal("role_unused", key="wiring." + name, found=role, choices=allowed)
        if role in roles and role != "none":
            raise Refusal("role_twice", key="wiring." + name, found=role)
        roles.append(role)
    if "leading_train" in site["capture"]:
        needed.append("meter_b")
    for role in needed:
        if role not in roles:
            raise Refusal("role_unwired", key="wiring", role=role)
    return tuple(ref for ref in refs if ref in roles)


def _settle_analog(name: str, table: "ReadingSource", channels: "dict[int, str]") -> None:
    key = "readings." + name
    if "channel" not in table:
        before = (" %s " % _CHANNELS).replace(",", " ").index(" %s " % name)
        table["channel"] = _CHANNELS[:before].count(" ") + 1
    if table["channel"] in channels:
        other = channels[table["channel"]]
        raise Refusal("channel_twice", key=key + ".channel", found=table["channel"], other=other)
    channels[table["channel"]] = name
    if ("low" in table) != ("high" in table) or ("low" in table and table["low"] >= table["high"]):
        raise Refusal("bad_span", key=key)
    low, high = _SPANS.get(name) or _SPANS["pressure" if "_p" in name else "temperature"]
    table.setdefault("low", low)
    table.setdefault("high", high)


def _settle_readings(site: "Site", refs: "tuple[str, ...]") -> None:
    readings = site["readings"]
    if "prover_sensors" not in readings:
        single = "prover_t" in readings or "prover_p" in readings
        paired = any(name.endswith("_in") or name.endswith("_out") for name in readings)
        readings["prover_sensors"] = (
            "one" if single or (site["prover"].get("kind") == "compact" and not paired) else "two"
        )
    names = reading_names(site, "meter", refs) if refs else []
    if not procedure_of(site).master:
        for subject in ("meter",) + refs:
            names += reading_names(site, subject, ())
    control = site["control_meter"].get("wired_as")
    if control in site["wiring"].values() and not procedure_of(site).mass:
        names += reading_names(site, "meter", (control or "",))
    if readings.get("viscosity", {"source": "none"}).get("source") == "none":
        readings.pop("viscosity", None)
    else:
        names.append("viscosity")
    names = sorted(set(names))
    for name in readings:
        if isinstance(readings[name], dict) and name not in names:
            raise Refusal("reading_unused", key="readings." + name, choices=names)
    channels = {}
    for name in names:
        table: ReadingSource = readings.setdefault(name, {})  # type: ignore
        source = table.setdefault("source", readings["source"])
        choices = ["analog", "typed", "modbus"] + (["period"] if name == "density" else [])
        if source not in choices:
            raise Refusal("bad_choice", key="readings.%s.source" % name, found=source, choices=choices)
        if source == "analog":
            _settle_analog(name, table, channels)
        if source == "period":
            for key in ("k0", "k1", "k2"):
                if key not in site["densitometer"]:
                    raise Refusal("missing_key", key="densitometer." + key)


def _settle_sequence(site: "Site") -> None:
    sequence, prover = site["sequence"], site["prover"]
    presets = [key for key in ("gate_pulses", "gate_seconds", "gate_quantity") if key in sequence]
    if len(presets) > 1:
        raise Refusal("both_given", key="sequence." + presets[0], other="sequence." + presets[1])
    if not presets:
        sequence["gate_pulses"] = 100_000 if procedure_of(site).master else 10_000
    longest = site["capture"]["max_pass_seconds"]
    if sequence.get("gate_seconds", 0) >= longest:
        raise Refusal("gate_too_long", key="sequence.gate_seconds", most=longest)
    if prover.get("kind") != "compact":
        if sequence["passes"] > 1:
            raise Refusal("only_compact_passes", key="sequence.passes")
    elif sequence["launch"] == "manual":
        for section in prover["sections"]:
            if section["detectors"][0] == section["detectors"][2]:
                raise Refusal("one_line_by_hand", key="sequence.launch")


def settle(site: "Site") -> None:
    """Afterwards each pulse input has a role, and each reading in use a table with its source."""
    _settle_readings(site, _settle_wiring(site))
    _settle_sequence(site)
