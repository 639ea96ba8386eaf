"""What each operating system needs for a file to be private, durable and held by one process."""

import os
import sys
import warnings
from contextlib import suppress
from io import FileIO
from pathlib import Path

if sys.platform == "win32":
    import msvcrt
    import subprocess
else:
    import fcntl


def create_private(path: Path) -> FileIO:
    """A new, empty file that other users cannot read."""
    file = FileIO(path, "x+", opener=lambda name, flags: os.open(name, flags, 0o600))
    if sys.platform == "win32":
        # Windows ignores the mode. S-1-3-4 stands for the file's owner.
        program = Path(os.environ["SYSTEMROOT"], "System32", "icacls.exe")
        command = [str(program), str(path.absolute()), "/inheritance:r", "/grant:r", "*S-1-3-4:F"]
        if subprocess.run(command, capture_output=True).returncode:
            warnings.warn(f"other users of this machine may be able to read {path}", stacklevel=2)
    return file


def write_all(file: FileIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]


def make_durable(descriptor: int) -> None:
    """Flush a file through to the disk."""
    if sys.platform == "darwin":
        # There fsync stops at the drive's cache. Some file systems offer nothing better.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def make_name_durable(path: Path) -> None:
    """Flush the folder that holds a file. On Windows and some network drives that is skipped."""
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            make_durable(folder)
        finally:
            os.close(folder)


def try_to_hold(file: FileIO) -> bool:
    """Lock a file until it is released or closed. False if someone else holds it."""
    try:
        if sys.platform == "win32":
            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def release(file: FileIO) -> None:
    """Undo `try_to_hold`."""
    if sys.platform == "win32":
        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
    else:
        fcntl.flock(file, fcntl.LOCK_UN)
