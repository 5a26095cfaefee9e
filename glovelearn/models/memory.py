"""How much memory a fit may use, so that one too large is refused before it starts."""

import math
import os
from contextlib import suppress
from pathlib import Path

from glovelearn.core.errors import GloveError


def check_memory(needed_bytes: float, what: str, fix: str) -> None:
    available = available_bytes()
    if needed_bytes > available:
        raise GloveError(
            f"{what} needs about {needed_bytes / 1e9:,.1f} GB of memory,"
            f" but {available / 1e9:,.1f} GB is available.",
            fix=fix,
        )


def available_bytes(root: Path = Path("/")) -> float:
    """The least of the machine's free memory and what its limits leave; infinite where none is known."""
    status = root / "proc/self/status"
    limits = [_kilobyte_field(root / "proc/meminfo", "MemAvailable") or math.inf]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ImportError):
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            limits.append(address_space - _kilobyte_field(status, "VmSize"))
    limits += [limit - _kilobyte_field(status, "VmRSS") for limit in _cgroup_limits(root)]
    return max(min(limits), 0)


def _cgroup_limits(root: Path) -> list[int]:
    """The limits of this process's control group and those above it, as containers and schedulers set."""
    limits = []
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers not in ("", "memory"):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"  # versions 1 and 2
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            limit = _text(root / "sys/fs/cgroup" / controllers / folder / name).strip()
            if limit.isdigit():
                limits.append(int(limit))
    return limits


def _kilobyte_field(path: Path, name: str) -> int:
    """In bytes; zero if absent."""
    fields = dict(line.split(":", 1) for line in _text(path).splitlines() if ":" in line)
    return int(fields.get(name, "0").split()[0]) * 1024


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
