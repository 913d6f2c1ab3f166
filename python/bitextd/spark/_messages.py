"""What the job tells its user."""

import sys


class JobError(Exception):
    """The job cannot run through."""

    exit_status = 1


class UsageError(JobError):
    """The call was wrong."""

    exit_status = 2


def say(message: str) -> None:
    """A message may quote crawled text, which must not steer the terminal."""
    printable = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message)
    print(printable, file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
