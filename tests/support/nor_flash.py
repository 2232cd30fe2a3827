"""For unix MicroPython: real littlefs, set up as a Pico's is, on a flash chip in RAM whose power can fail."""

import os

import vfs

BLOCK = 4096
_ERASED = b"\xff" * BLOCK


class Flash:
    def __init__(self, blocks):
        self.data = bytearray(blocks * BLOCK)
        self.erases = 0
        self.steps = 0  # bytes programmed, and halves of blocks erased
        self.cut_at = None  # the step at which the power fails
        vfs.VfsLfs2.mkfs(self, progsize=256)
        vfs.mount(vfs.VfsLfs2(self, progsize=256), "/flash")

    def reboot(self):
        self.cut_at = None
        vfs.umount("/flash")
        vfs.mount(vfs.VfsLfs2(self, progsize=256), "/flash")

    def readblocks(self, block, buffer, offset=0):
        at = block * BLOCK + offset
        buffer[:] = memoryview(self.data)[at : at + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        at = block * BLOCK + offset
        count = self._spend(len(buffer))
        self.data[at : at + count] = buffer[:count]
        return 0 if count == len(buffer) else -5

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases += 1
            count = self._spend(2) * BLOCK // 2
            self.data[block * BLOCK : block * BLOCK + count] = _ERASED[:count]
            return 0 if count == BLOCK else -5
        return {4: len(self.data) // BLOCK, 5: BLOCK}.get(operation, 0)

    def _spend(self, steps):
        if self.cut_at is not None:
            steps = min(steps, self.cut_at - self.steps)
        self.steps += steps
        return steps


def fill(path, size):
    with open(path, "wb") as file:
        file.write(bytes(size))


def logs():
    found = {}
    for name in os.listdir("/flash/logs"):
        with open("/flash/logs/" + name, "rb") as file:
            found[name] = file.read()
    return found


def free():
    space = os.statvfs("/flash")
    return space[0] * space[3]
