"""Real littlefs on a NOR flash in memory, laid out as the Pico's. For scripts that MicroPython runs."""

import os
import sys

import vfs

sys.path.append(sys.path[1] + "/testkit")

ROOT = "/flash"
BLOCK = 4096
BLOCKS = 352
ERASED = b"\xff" * BLOCK


def programmed(old, offset, data):
    return old[:offset] + data + old[offset + len(data) :]


class Flash:
    def __init__(self, blocks=None):
        self.blocks = dict(blocks or {})
        self.log = None  # a list, to have each change noted as (block, offset, data)
        self.reads = self.writes = 0

    def readblocks(self, block, buffer, offset):
        self.reads += 1
        buffer[:] = memoryview(self.blocks.get(block, ERASED))[offset : offset + len(buffer)]

    def writeblocks(self, block, buffer, offset):
        self._change(block, offset, bytes(buffer))

    def _change(self, block, offset, data):
        self.writes += 1
        self.blocks[block] = programmed(self.blocks.get(block, ERASED), offset, data)
        if self.log is not None:
            self.log.append((block, offset, data))

    def ioctl(self, operation, argument):
        if operation == 6:
            self._change(argument, 0, ERASED)
        return {4: BLOCKS, 5: BLOCK}.get(operation, 0)


def mount(blocks):
    """Power on with these contents. A file system that does not mount raises, and is not formatted."""
    flash = Flash(blocks)
    try:
        vfs.umount(ROOT)
    except OSError:
        pass
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), ROOT)
    return flash


def fresh(code_blocks=1):
    flash = Flash()
    vfs.VfsLfs2.mkfs(flash, progsize=256)
    flash = mount(flash.blocks)
    with open(ROOT + "/main.py", "wb") as file:
        file.write(b"pass\n")
    # Takes the code's room, and is no code, so that boots stay quick.
    with open(ROOT + "/ballast", "wb") as file:
        while code_blocks > 1 and BLOCKS - os.statvfs(ROOT)[3] < code_blocks:
            file.write(bytes(BLOCK))
            file.flush()
    return flash
