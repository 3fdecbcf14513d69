"""The input registers: the board's state, its live values and its results, a block at a time."""

import struct

from ... import hardware
from ...metrology.fixed import Fixed
from ...metrology.procedures import SUBJECTS
from ...metrology.refusal import Refusal
from ...proving import live
from ...proving.sequence import ARMED
from ...site.keys import READINGS
from . import table
from .numbers import float_bits, scaled
from .word_order import turned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ...hints import Json
    from ...proving.controller import Controller
    from .holding import Holding

_LIVE_STEP_MS = 20
_LIVE_KEPT_MS = 5000
_MOST_AT_ONCE = 12  # live values that one answer has the time to compute during a pass


class Block:
    def __init__(self, layout: tuple[str, int, str, str]) -> None:
        self.layout = layout
        self.name, self.address = layout[:2]
        self.head, self.count = table.head_size(layout), table.number_count(layout)
        self.size = self.head + 5 * self.count
        self.image = bytearray(2 * self.size)
        self.key: object = None  # what the image shows

    def put_words(self, words: "Json", low_first: bool = False) -> None:
        at = 0
        for word in self.layout[2].split():
            if ":" in word:
                self._put(at, ">I", words.get(word[:-2]) or 0, low_first)
                at += 2
            else:
                struct.pack_into(">H", self.image, at, int(words.get(word) or 0))
            at += 2

    def put_number(
        self, place: int, value: "Fixed | None", low_first: bool, integer_low_first: bool = False
    ) -> None:
        (digits, decimals), bits = scaled(value), float_bits(value)
        at = 2 * self.head + 4 * place
        self._put(at, ">i", digits, integer_low_first)
        self._put(at + 4 * self.count, ">I", bits, low_first)
        struct.pack_into(">h", self.image, at + 8 * self.count - 2 * place, decimals)

    def _put(self, at: int, layout: str, value: int, low_first: bool) -> None:
        data = struct.pack(layout, value)
        self.image[at : at + 4] = turned(data) if low_first else data


class Inputs:
    def __init__(self, controller: "Controller", holding: "Holding") -> None:
        self.controller = controller
        self.holding = holding
        self.blocks = [Block(layout) for layout in table.INPUT_BLOCKS]
        self.owed: Block | None = None  # was asked for during a pass
        self.forget()

    def forget(self) -> None:
        for block in self.blocks:
            block.key = None
        self.live: list[tuple[int, str]] = []  # the place and the role or name of what is wired
        self.live_owed = self.live_turn = self.live_read_ms = self.live_step_ms = 0

    def block_at(self, address: int, quantity: int) -> "Block | None":
        for block in self.blocks:
            if block.address <= address and address + quantity <= block.address + block.size:
                return block
        return None

    def freshen(self, block: Block) -> bool:
        """False if that has to wait: a result takes too long to compute inside an answer during a pass."""
        controller = self.controller
        if block.name == "status":
            block.put_words(self._status(), self.holding.low_first[1])
        elif block.name == "port":
            by: Any = "" if controller.standing.due else controller.ending.facts.get("by", "")
            reason, about = self.holding.outcome
            struct.pack_into(">3H", block.image, 0, reason, about, table.OWNERS.index(by))
            block.put_number(0, Fixed(table.TEST), *self.holding.low_first)
        elif controller.is_on_other_line():
            return False
        elif block.name == "live":
            return self._freshen_live(block)
        elif not self._is_ready(block):
            return False
        elif block.key != self._key(block):
            if controller.sequence.phase == ARMED:
                self.owed = block
                return False
            self._fill(block)
        return True

    def _is_ready(self, block: Block) -> bool:
        """A reference meter's δ, like the range, rests on every point."""
        _, subject, point, _ = self._key(block)
        whole = block.name == "check" or (block.name == "point" and subject != "meter")
        return self.controller.ledger.is_ready(0 if whole else point)

    def step(self, now_ms: int) -> None:
        if self.owed and self._is_ready(self.owed):
            block, self.owed = self.owed, None
            self._fill(block)
        block = self.blocks[1]
        if block.key and (self.live_owed or (now_ms - self.live_step_ms) & hardware.MS_MASK >= _LIVE_STEP_MS):
            self.live_step_ms = now_ms
            if (now_ms - self.live_read_ms) & hardware.MS_MASK > _LIVE_KEPT_MS and not self.controller.job:
                block.key = False
            elif self.live:
                self.live_turn = (self.live_turn + 1) % len(self.live)
                self._put_live(block, *self.live[self.live_turn])
                self.live_owed = max(self.live_owed - 1, 0)

    def _status(self) -> "Json":
        controller, standing = self.controller, self.controller.standing
        ledger, sensed, blocker = controller.ledger, controller.board.sense(), controller.blocker()
        about = blocker and (blocker.facts.get("reading") or blocker.facts.get("about"))
        channel = controller.sequence.intake.roles.get(about or "")  # type: ignore
        subject = SUBJECTS[max(controller.shown_reference, 0)]
        return {
            "crc32": controller.guard.crc32,
            "table_version": table.VERSION,
            "state": live.STATES.index("waiting" if standing.due else controller.state()),
            "proving": ledger.number,
            "open": ledger.is_open(),
            "blocker": blocker and table.reason_number(blocker.code),
            "blocker_input": channel.index + 1 if channel else about and READINGS.split().index(about) + 5,  # type: ignore
            "rejection": table.reason_number(controller.events.rejection),
            "rejections": controller.events.rejections,
            "ending": 0 if standing.due else table.reason_number(controller.ending.code),
            "command_result": table.reason_number(standing.result),
            "commands_done": standing.done,
            "owner": table.OWNERS.index(controller.owner),
            "sealed": controller.guard.sealed,
            "subject": SUBJECTS.index(subject),
            "point": controller.shown_point,
            "runs_counted": ledger.number
            and ledger.calculation.runs_counted(subject, controller.shown_point),
            "revision": ledger.revision,
            "settings_crc32": int(controller.guard.booted["settings_crc32"] or "0", 16),
            "valve_sealed": bool(sensed & hardware.VALVE_SEALED),
            "upstream": bool(sensed & hardware.UPSTREAM),
        }

    def _freshen_live(self, block: Block) -> bool:
        """During a pass `step` keeps the values fresh one by one, and a read only copies them."""
        controller = self.controller
        if block.key is None:
            names, readings = block.layout[3].split(), controller.sequence.watch.readings
            self.live = [(channel.index, role) for role, channel in controller.sequence.intake.roles.items()]
            self.live += [(names.index(name), name) for name in readings]
            for place in range(block.count):
                block.put_number(place, None, *self.holding.low_first)
        in_pass = controller.sequence.phase == ARMED
        if in_pass and not block.key and len(self.live) > _MOST_AT_ONCE:
            self.live_owed = len(self.live)
        elif not (in_pass and block.key):
            self.live_owed = 0
            for place, name in self.live:
                self._put_live(block, place, name)
        block.key, self.live_read_ms = True, controller.board.link_ms()
        block.put_words({"proving": controller.ledger.number}, self.holding.low_first[1])
        return not self.live_owed

    def _put_live(self, block: Block, place: int, name: str) -> None:
        site, sequence = self.controller.site, self.controller.sequence
        is_role = place < hardware.PULSE_INPUTS
        value = live.frequency(sequence, name) if is_role else live.reading(site, sequence, name)
        if value is not None and site.get("units") == "us":
            from ...metrology.api.units import readings_in_si

            value = readings_in_si({name: value})[name]
        block.put_number(place, value, *self.holding.low_first)

    def _key(self, block: Block) -> tuple[int, str, int, int]:
        """The ledger's revision, and the subject, point and run to show; 0 stands for the latest."""
        controller, value = self.controller, self.holding.value
        subject, point, run = SUBJECTS[value("show_subject")], value("show_point"), value("show_run")
        if block.name == "range":
            subject, point, run = "meter", 0, 0
        elif not point or (not run and block.name != "point"):
            subject, point, run = controller.events.last_run
        return controller.ledger.revision, subject, point, 0 if block.name == "point" else run

    def _fill(self, block: Block) -> None:
        ledger = self.controller.ledger
        key = revision, subject, point, run = self._key(block)
        found: Any = {}
        # A check shows in its own block alone, and a proving in the others.
        number = ledger.number if ledger.routine == (block.name == "check") else 0
        try:
            if number and block.name == "check":
                check: Any = ledger.calculation
                summary, at_point = check.summary(1), check.point("meter", point) or {}
                found = dict(self._range(), deviation=summary["deviation"], limit=summary["limit"])
                found["against"] = (None, "prover", "control").index(summary["against"])
                found.update(n=at_point.get("n"), point_deviation=at_point.get("deviation"))
                shown = ledger.find("meter", point, run)
                found.update(found=True, excluded="excluded" in shown)
                found["run_deviation"] = check.evaluate(shown)["deviation"]
            elif number and block.name == "range":
                found = self._range()
            elif number and block.name == "point":
                found = ledger.calculation.point(subject, point) or {}
            elif number:
                found.update(ledger.find(subject, point, run), found=True)
                found.update(excluded="excluded" in found, pulses=found[subject + "_pulses"])
                found.update(ledger.calculation.evaluate(found))
        except Refusal:
            pass  # what was not found reads as absent
        if self.controller.site.get("units") == "us":
            from ...metrology.api.units import for_registers

            found = for_registers(self.controller.site, found)
        for place, name in enumerate(block.layout[3].split()):
            block.put_number(place, found.get(name), *self.holding.low_first)
        found.update(proving=number, number=number, revision=revision, open=number and ledger.is_open())
        found.update(subject=SUBJECTS.index(subject), point=point, run=run)
        block.put_words(found, self.holding.low_first[1])
        block.key = key

    def _range(self) -> "Json":
        calculation = self.controller.ledger.calculation
        summary = calculation.summary(1)
        found: Any = summary.get("range", {})
        found.update(found.pop("theta", {}))
        found.update(
            verdict=table.VERDICTS.index(summary["verdict"]), points=len(calculation.points("meter"))
        )
        for reason in summary["reasons"]:
            found.update(reason=table.reason_number(reason["code"]), reason_point=reason.get("point"))
        return found
