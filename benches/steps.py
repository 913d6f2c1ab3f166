#!/usr/bin/env python3
"""Put a command's CPU seconds so far before each line of its progress: steps.py COMMAND...

The last line has the total, and the peak of its memory. It needs Linux.
"""

import os
import resource
import subprocess
import sys
from pathlib import Path


def cpu_seconds(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main() -> int:
    with subprocess.Popen(sys.argv[1:], stderr=subprocess.PIPE, text=True) as process:
        for line in process.stderr or []:
            print(f"{cpu_seconds(process.pid):7.1f}  {line}", end="", file=sys.stderr)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        f"{usage.ru_utime + usage.ru_stime:7.1f}  in all; {usage.ru_maxrss / 1024:.0f} MiB", file=sys.stderr
    )
    return process.returncode


if __name__ == "__main__":
    sys.exit(main())
