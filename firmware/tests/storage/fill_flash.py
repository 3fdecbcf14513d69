"""Fills a Pico's flash with usual provings, and prints what a boot and a pull cost on the way."""

import gc
import json
import sys

import pico_flash
from pico_flash import ROOT, mount
from stored import NOW, Booted, add_proving, usual_run, usual_site

from prover.link import record_commands
from prover.metrology.refusal import Refusal


def costs(blocks):
    flash = mount(blocks)
    gc.collect()
    before = gc.mem_alloc()
    booted = Booted(ROOT)
    boot = flash.reads, flash.writes
    flash.blocks = dict(blocks)  # lets go of the blocks that the boot wrote, which are no part of its heap
    gc.collect()
    heap = gc.mem_alloc() - before
    flash = mount(blocks)
    booted = Booted(ROOT)
    flash.reads, last = 0, booted.journal.last_number
    for number in range(1, last + 1):
        offset, size = 0, 1
        while offset < size:
            size = record_commands.read_proving(booted, {"number": number, "offset": offset})["size"]
            offset += record_commands.PAGE
    return {"boot_reads": boot[0], "boot_writes": boot[1], "heap": heap, "pull_reads": flash.reads // last}


def refusal_of(action):
    try:
        while True:
            action()
    except Refusal as refusal:
        return refusal.code


def main():
    flash = pico_flash.fresh(int(sys.argv[-1]))
    found = {"site_bytes": len(json.dumps(usual_site(1), separators=(",", ":")).encode())}
    for first, last in ((1, 20), (21, 200)):
        booted = Booted(ROOT)
        for n in range(first, last + 1):
            booted.store.clock.set(NOW + n * 86400)
            add_proving(booted, usual_site(n), 21)
        found[str(last)] = costs(flash.blocks)
        flash = mount(flash.blocks)
    booted = Booted(ROOT)
    journal, store = booted.journal, booted.store
    found["full"] = refusal_of(lambda: add_proving(booted, usual_site(journal.last_number + 1), 21))
    found["provings"], found["open"] = journal.last_number, journal.open_number
    found["trail_full"] = refusal_of(lambda: store.settings.save(usual_site(store.audit.count)))
    settings = store.settings.load()
    while not store.state.get("lost"):
        store.audit.add("fault", code="x" * 500)

    booted = Booted(ROOT)
    journal, store = booted.journal, booted.store
    found["settings_kept"] = store.settings.load() == settings
    found["first_run_kept"] = next(journal.runs(1)) == usual_run(1, 1)
    found["erased_unpulled"] = journal.erase()
    for number in range(1, journal.last_number + 1):
        journal.mark_pulled(number, journal.sha256(number))
    found["erased"] = journal.erase()
    found["next"] = add_proving(booted, usual_site(1), 21)
    print(json.dumps(found))


main()
