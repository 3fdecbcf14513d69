"""What one kind of run takes: which inputs are gated, which readings are needed, and the gate."""

from ..metrology.procedures import procedure_of, subjects
from ..metrology.refusal import Refusal, whole
from ..site.sensors import reading_names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..hints import Site


class Setup:
    def __init__(self, site: "Site", subject: str, references: int, routine: bool = False) -> None:
        self.subject = subject
        self.refs = tuple("ref%d" % (number + 1) for number in range(references))
        if routine and references:
            self.refs = (site["control_meter"].get("wired_as", "ref1"),)
        self.kind = "" if references else site["prover"]["kind"]
        self.readings = reading_names(site, subject, self.refs)
        if routine:  # a mass control meter has no sensors
            self.readings = [name for name in self.readings if name in site["readings"]]
        if subject == "meter" and "viscosity" in site["readings"]:
            self.readings.append("viscosity")

        self.counted = list(self.refs) + [subject]  # the roles whose pulses go into the run
        self.roles = self.counted[:]
        if subject == "meter" and "meter_b" in site["wiring"].values():
            self.roles.append("meter_b")
        if "density" in self.readings and site["readings"]["density"]["source"] == "period":
            self.roles.append("densitometer")

        sequence = site["sequence"]
        self.listening = bool(self.kind) and sequence["launch"] == "manual"
        self.check_seal = self.kind.endswith("directional") and sequence["check_seal"]
        self.passes = (
            2 if self.kind == "bidirectional" else sequence["passes"] if self.kind == "compact" else 1
        )

    def preset(self, site: "Site") -> tuple[int, int]:
        """Against meters: the gate's length in pulses of ref1, or else in milliseconds."""
        settings = site["sequence"]
        if not self.refs:
            return 0, 0
        if "gate_seconds" in settings:
            return 0, settings["gate_seconds"].scaled(3)
        return settings.get("gate_pulses", 10_000), 0


def setup_for(site: "Site", subject: str, references: "int | None", routine: bool = False) -> Setup:
    """With `references` unsaid, the meter is proved as the site's plan has it.

    A check takes the control meter as its one reference; unsaid, if there is one and this meter is not it.
    """
    choices = subjects(site)[: 1 if routine else None]
    if subject not in choices:
        raise Refusal("bad_choice", key="subject", found=subject, choices=choices)
    procedure = procedure_of(site)
    least = int(procedure.master)
    most = max(least, procedure.references if subject == "meter" else 0)
    planned = site["plan"]["references"]
    if routine:
        if references and not (least or site["control_meter"]):
            raise Refusal("missing_for_check", key="control_meter.k_factor")
        most, planned = 1, int(bool(site["control_meter"]) and site["meter"]["role"] != "control")
    if references is None:
        references = max(least, min(planned, most))
    setup = Setup(site, subject, whole("references", references, least, most), routine)
    for role in setup.roles:
        if role not in site["wiring"].values():
            raise Refusal("role_unwired", key="wiring", role=role)
    return setup
