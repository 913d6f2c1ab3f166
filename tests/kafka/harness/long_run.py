"""Deals many faults, in rounds with a prefix each, and checks the topics after every round."""

import argparse
import math
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from .brokers import Brokers
from .storm import LEARNING_POINTS, RESTORE_POINTS, SOLVE_POINTS, TRANSACTION_POINTS, Storm

Fault = tuple[str, Callable[[], None]]
HAND = 29


def hand(storm: Storm) -> list[Fault]:
    """One round: every fail point once, and every other kind of fault at least once."""
    draw = storm.random
    # Most successors take the dead daemon's instance id, which saves waiting for its session.
    instance = partial(draw.choice, ["", "a", "a", "a"])
    groups = {
        "a transaction": TRANSACTION_POINTS,
        "a restore": RESTORE_POINTS,
        "a solve": SOLVE_POINTS,
        "learning": LEARNING_POINTS,
    }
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
    faults += [("the only broker killed and restarted", storm.kill_broker)]
    assert len(faults) == HAND
    draw.shuffle(faults)
    return faults


def hand_for_three_brokers(storm: Storm) -> list[Fault]:
    others = [fault for fault in hand(storm) if "broker" not in fault[0]]
    return [*others[:3], ("one of three brokers killed and restarted", storm.kill_broker), *others[3:6]] + [
        ("one of three brokers lost for good", partial(storm.kill_broker, restart=False))
    ]


def play(folder: Path, brokers_count: int, seeds: list[int]) -> Counter[str]:
    """A round for each seed, on a cluster of its own. Counts the faults by kind, and the records."""
    counts: Counter[str] = Counter()
    folder = Path(tempfile.mkdtemp(dir=folder))
    with Brokers(folder, brokers_count) as brokers:
        for seed in seeds:
            with Storm(brokers, folder, seed, learning=True) as storm:
                storm.progress()
                faults = hand(storm) if brokers_count == 1 else hand_for_three_brokers(storm)
                for kind, fault in faults:
                    fault()
                    counts[kind] += 1
                figures = storm.verify()
                if seed != seeds[-1]:
                    storm.deployment.delete(
                        "raw", "candidates", "journal", "scored", "weights", "rejected", "dead", "models"
                    )
            print(f"round {seed}: {len(faults)} faults, {figures}", flush=True)
            counts["records"] += figures["records"]
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/faults", description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="at least this many (default 200)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--lanes", type=int, default=2, help="clusters that run at once (default 2)")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="bitextd-faults-"))
    print(f"logs are in {folder} until the run has passed", flush=True)
    started = time.monotonic()
    last, *seeds = (1000 * options.seed + number for number in range(1 + math.ceil(options.faults / HAND)))
    # Much of a round is waiting for timeouts, so several are played at once.
    with ThreadPoolExecutor(options.lanes) as pool:
        shares = filter(None, (seeds[lane :: options.lanes] for lane in range(options.lanes)))
        plays = [pool.submit(play, folder, 1, share) for share in shares]
        plays.append(pool.submit(play, folder, 3, [last]))
        counts = sum((played.result() for played in plays), Counter[str]())
    records = counts.pop("records")
    for kind, number in sorted(counts.items()):
        print(f"{number:5}  {kind}")
    minutes = (time.monotonic() - started) / 60
    print(
        f"{counts.total():5}  faults in {minutes:.0f} minutes; none of {records} records was lost or repeated"
    )
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
