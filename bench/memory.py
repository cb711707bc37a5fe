"""A process's memory, as Linux counts it."""

from pathlib import Path


def memory_status(pid: int) -> dict[str, int]:
    """The sizes in /proc/PID/status, in bytes; none for a process that has ended."""
    lines = (line.split() for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return {line[0].rstrip(":"): int(line[1]) * 1024 for line in lines if line[-1] == "kB"}
