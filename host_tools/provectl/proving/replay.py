"""Plays a logic analyser's capture into a board's pins, and collects the passes that the firmware finds."""

import copy
import itertools
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from prover.hints import Json, Site
from prover.metrology.procedures import SUBJECTS, procedure_of
from prover.site.load import load_site

from ..client import Client, Event, Reason
from ..errors import BadInput, NoLink
from ..files.capture import Capture
from ..output import note
from ..simulator.signals import SECOND, Controls, Edges, Slice
from ..words import Digits, _
from .holds import Holds

_HIT_SLICE_NS = SECOND // 100
_LEAD_IN_NS = SECOND // 1000  # in which the detectors take their first levels
_MOST_AHEAD = 100_000  # edges that are read before we give up on a detector's first level
_LONGEST_SILENCE_NS = 12 * SECOND  # longer than any pass survives; the rest of a silence is skipped
_CREDIT = 1000  # a slice costs more the likelier it is to end a pass; the board keeps only 16 events


class CaptureSource:
    """A `signals.Source`. Time stands still until `release`, and, if `paced`, again after a few passes."""

    def __init__(self, capture: Capture, pins: Mapping[str, str], by_preset: bool, paced: bool) -> None:
        self.pins, self.paced = pins, paced
        self.ended = threading.Event()
        self.failure: BadInput | None = None
        self.holds: dict[str, Holds] = {}  # by pin, for the detectors that someone wants watched
        self._capture = capture
        edges, detectors = capture.edges(), [name for name in capture.signals if name.startswith("det")]
        ahead: list[tuple[int, str, int]] = []
        while len(ahead) < _MOST_AHEAD and set(detectors) - capture.initial.keys():
            if not (edge := next(edges, None)):
                break
            ahead.append(edge)
        self._edges = itertools.chain(ahead, edges)
        self.first_levels = {name: capture.initial[name] for name in detectors if name in capture.initial}
        self._numerator, self._denominator = (capture.tick * SECOND).as_integer_ratio()
        self._slice_cost = _CREDIT // 12 if by_preset else 1
        self._credit = self._now_ns = self._latest_ns = 0
        self._skipped_ns = -_LEAD_IN_NS
        self._next = self._read()

    def configure(self, site: Mapping[str, Any]) -> None:
        """The capture is what it is."""

    def release(self) -> None:
        self._credit = _CREDIT

    def _shifted(self, at_ns: int) -> int:
        self._skipped_ns += max(0, at_ns - self._skipped_ns - self._latest_ns - _LONGEST_SILENCE_NS)
        self._latest_ns = at_ns - self._skipped_ns
        return self._latest_ns

    def _read(self) -> tuple[int, str, int] | None:
        try:
            for at, signal, level in self._edges:
                if signal in self.pins:
                    return self._shifted(at * self._numerator // self._denominator), self.pins[signal], level
            self._shifted(int(self._capture.end * SECOND))
        except BadInput as error:
            self.failure = error
        return None

    def advance(self, controls: Controls, most_ns: int, most_edges: int) -> Slice:
        if not self._now_ns:
            self._now_ns = _LEAD_IN_NS
            first = {self.pins[name]: level for name, level in self.first_levels.items() if name in self.pins}
            return Slice(
                _LEAD_IN_NS, {pin: Edges([0]) if high else Edges((), [0]) for pin, high in first.items()}
            )
        if self._next is None and self._now_ns > self._latest_ns:
            self.ended.set()
        if self._credit <= 0 or self.ended.is_set():
            return Slice(self._now_ns, ended=self.ended.is_set())
        end_ns, cost = self._now_ns + most_ns, self._slice_cost
        edges: dict[str, tuple[list[int], list[int]]] = {pin: ([], []) for pin in self.pins.values()}
        while self._next and self._next[0] < end_ns:
            at_ns, pin, level = self._next
            times = edges[pin][level]
            times.append(at_ns)
            if pin in self.holds:
                self.holds[pin].edge(at_ns, level)
            if pin[0] == "d":
                end_ns, cost = min(end_ns, at_ns + _HIT_SLICE_NS), _CREDIT // 6
            if len(times) >= (most_edges // 2 if pin[0] == "p" else 16):
                end_ns = min(end_ns, at_ns + 1)
            self._next = self._read()
        self._now_ns = end_ns if self._next else max(self._now_ns, min(end_ns, self._latest_ns + 1))
        self._credit -= cost if self.paced else 0
        traces = {pin: Edges(rises, falls) for pin, (falls, rises) in edges.items() if rises or falls}
        return Slice(self._now_ns, traces, hurry=True)


def _what_to_gate(site: Site, capture: Capture, subject: str | None) -> tuple[str, int]:
    """The subject, and how many reference meters it is held against."""
    present = capture.signals
    procedure = procedure_of(site)
    sections = site["prover"].get("sections", [])
    detectors = sorted({f"det{number}" for section in sections for number in section["detectors"].split("-")})
    refs = [ref for ref in SUBJECTS[1 : 1 + max(procedure.references, procedure.master)] if ref in present]
    on_prover = any(detector in present for detector in detectors)
    subject = subject or (refs[0] if refs and on_prover and "meter" not in present else "meter")
    if on_prover:
        needed = [subject]
        for detector in set(detectors) - set(present):
            note(_("warning: {file} has no signal {name}", file=capture.path, name=detector))
    else:
        needed = ["meter", *SUBJECTS[1 : 1 + len(refs)]] if refs else ["meter", *(detectors or ["ref1"])]
    if lacking := [name for name in needed if name not in present]:
        raise BadInput(
            _(
                "{file}: found the signals {present}, expected {lacking} too; --map renames a signal",
                file=capture.path,
                present=", ".join(present),
                lacking=", ".join(lacking),
            )
        )
    return subject, 0 if on_prover else len(refs)


def _as_pass(event: Event, site: Site) -> Json:
    fields, reason = event.fields, event.reason
    found = {"status": reason.code, "pulses": fields.get(f"pulses_{site['capture']['interpolation']}")}
    found |= {key: fields.get(key) for key in ("pulses_double", "pulses_quadruple", "seconds", "detectors")}
    if reason.code != "ok":
        return found | {"reason": str(reason)}
    bound = {key: fields[key] for key in ("gap_percent", "spikes") if key in fields}
    refs = {f"ref{number}_pulses": pulses for number, pulses in enumerate(fields["refs"], 1)}
    return found | {"reverse": fields["reverse"]} | refs | bound


def _warn_of_detectors(site: Site, source: CaptureSource, spikes: list[int]) -> None:
    pairs = [section["detectors"].split("-") for section in site["prover"]["sections"]]
    for number in sorted({number for pair in pairs for number in pair}):
        name = f"det{number}"
        if spikes and spikes[int(number) - 1]:
            note(_("warning: {text}", text=Reason("detector_spike", {"detector": number})))
        if unlike := source.holds[name].unlike:
            note(
                _(
                    "warning: {name} was held for {first} ms, and at its next hit for {second} ms. If the "
                    "shorter was interference, a pass that it opened or closed has a wrong count",
                    name=name,
                    first=Digits(f"{unlike[0] / 1e6:g}"),
                    second=Digits(f"{unlike[1] / 1e6:g}"),
                )
            )
        if [number, number] in pairs and source.first_levels.get(name) == (
            name not in site["wiring"].get("inverted", ())
        ):
            note(
                _(
                    "warning: the capture begins with {name} active. If that is an opening hit, each pass "
                    "shown is really the time between two",
                    name=name,
                )
            )


def replay(
    capture: Capture,
    given: Json,
    power: Callable[[CaptureSource], AbstractContextManager[Client]],
    subject: str | None = None,
    paced: bool = True,
) -> Json:
    """`power` starts a board on the source. `paced` is for one that runs much faster than its link."""
    given, site = copy.deepcopy(given), load_site(given)
    subject, references = _what_to_gate(site, capture, subject)
    pins = {f"det{number}": f"det{number}" for number in range(1, 5)}
    for pin in ("pulse1", "pulse2", "pulse3", "pulse4"):
        role = site["wiring"][pin]
        if role == "meter_b" and role not in capture.signals:
            given["wiring"][pin] = "none"
            if subject == "meter":
                note(
                    _(
                        "warning: {file} has no signal meter_b, so the meter's two pulse trains are not "
                        "compared; --map renames a signal",
                        file=capture.path,
                    )
                )
            given.get("capture", {}).pop("leading_train", None)
        elif role != "none":
            pins[role] = pin
    source = CaptureSource(capture, pins, references > 0, paced)
    source.holds = {pin: Holds(site, pin) for pin in pins.values() if pin.startswith("det")}
    events: list[Event] = []
    with power(source) as client:
        client.push_settings(given)
        client.listen(subject, references)
        while not source.ended.is_set():
            events += client.progress().events
            source.release()
            time.sleep(0.002)
        client.call("end_capture")
        events += [event for progress in client.follow() for event in progress.events]
        spikes = [detector["spikes"] for detector in client.status().get("detectors", ())]
    if source.failure:
        raise source.failure
    if events[-1].number - events[0].number >= len(events) or events[-1].reason.code != "aborted":
        raise NoLink(
            _(
                "{file}: the board could not report every pass ({cause})",
                file=capture.path,
                cause=events[-1].reason,
            )
        )
    if not references:
        _warn_of_detectors(site, source, spikes)
    passes = [_as_pass(event, site) for event in events if event.kind == "pass"]
    return {"passes": [found for found in passes if found["status"] != "aborted"]}
