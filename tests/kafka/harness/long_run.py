"""Deals many faults, in rounds with a prefix each, and checks the topics after every round."""

import argparse
import random
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .brokers import Brokers
from .storm import RESTORE_POINTS, SOLVE_POINTS, TRANSACTION_POINTS, Storm

Fault = tuple[str, Callable[[], None]]


def hand(storm: Storm) -> list[Fault]:
    """One round: every fail point once, and every other kind of fault at least once."""
    draw = storm.random
    # Most successors take the dead daemon's instance id, which saves waiting for its session.
    instance = partial(draw.choice, ["", "a", "a", "a"])
    groups = {"a transaction": TRANSACTION_POINTS, "a restore": RESTORE_POINTS, "a solve": SOLVE_POINTS}
    faults: list[Fault] = [
        (f"kill -9 in {step}", partial(storm.kill_at, point, instance()))
        for step, points in groups.items()
        for point in points
    ]
    faults += [("kill -9 at a random moment", storm.kill_at_random)] * 2
    frozen = draw.sample([*TRANSACTION_POINTS, "weigh.taken", "weigh.restored"], 1)
    faults += [("frozen, and woken after a takeover", partial(storm.freeze_at, point)) for point in frozen]
    faults += [("frozen, and woken after a takeover", storm.freeze_beside)]
    faults += [("three join, one leaves or dies", partial(storm.leave, draw.random() < 0.5))]
    for received in False, True, True:
        faults += [("connection cut in a commit", partial(storm.cut_commit, received, draw.random() < 0.5))]
    alone = len(storm.brokers.nodes) == 1
    faults += [("the only broker killed" if alone else "one of three brokers killed", storm.kill_broker)]
    draw.shuffle(faults)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/faults", description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="at least this many (default 200)")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="bitextd-faults-"))
    print(f"logs are in {folder} until the run has passed", flush=True)
    seeds, started = random.Random(options.seed), time.monotonic()
    dealt: Counter[str] = Counter()
    checked: Counter[str] = Counter()
    for count, until in (1, options.faults * 3 // 4), (3, options.faults):
        (folder / str(count)).mkdir()
        with Brokers(folder / str(count), count) as brokers:
            while dealt.total() < until:
                with Storm(brokers, folder, seeds.randrange(1 << 32)) as storm:
                    storm.progress()
                    for kind, fault in hand(storm):
                        fault()
                        dealt[kind] += 1
                    figures = storm.verify()
                    topics = storm.deployment.admin.list_topics()
                    storm.deployment.admin.delete_topics([name for name in topics if not name.startswith("__")])
                print(f"{dealt.total()} faults, {time.monotonic() - started:.0f} s: {figures}", flush=True)
                checked.update({name: figures[name] for name in ["records", "kept", "dropped", "invalid"]})
    for kind, number in sorted(dealt.items()):
        print(f"{number:5}  {kind}")
    print(f"{dealt.total():5}  faults; nothing lost or repeated among {dict(checked)}")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
