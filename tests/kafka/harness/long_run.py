"""Injects many faults, in rounds with a prefix each, and checks the topics after every round."""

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
from .faults import LEARNING_POINTS, RESTORE_POINTS, SOLVE_POINTS, TRANSACTION_POINTS, FaultInjector

Fault = tuple[str, Callable[[], None]]
FAULTS_PER_ROUND = 29


def shuffled_faults(injector: FaultInjector) -> list[Fault]:
    """The faults of one round: every fail point once, and every other kind of fault at least once."""
    draw = injector.random
    # Most successors take the dead daemon's instance id, which saves waiting for its session.
    instance = partial(draw.choice, ["", "a", "a", "a"])
    groups = {
        "a transaction": TRANSACTION_POINTS,
        "a restore": RESTORE_POINTS,
        "a solve": SOLVE_POINTS,
        "learning": LEARNING_POINTS,
    }
    faults: list[Fault] = [
        (f"kill -9 in {step}", partial(injector.kill_at, point, instance()))
        for step, points in groups.items()
        for point in points
    ]
    faults += [("kill -9 at a random moment", injector.kill_at_random)] * 2
    frozen = draw.sample([*TRANSACTION_POINTS, "weigh.taken", "weigh.restored"], 1)
    faults += [("frozen, and woken after a takeover", partial(injector.freeze_at, point)) for point in frozen]
    faults += [("frozen, and woken after a takeover", injector.freeze_beside)]
    faults += [("three join, one leaves or dies", partial(injector.leave, draw.random() < 0.5))]
    for received in False, True, True:
        faults += [
            ("connection cut in a commit", partial(injector.cut_commit, received, draw.random() < 0.5))
        ]
    faults += [("the only broker killed and restarted", injector.kill_broker)]
    assert len(faults) == FAULTS_PER_ROUND
    draw.shuffle(faults)
    return faults


def faults_for_three_brokers(injector: FaultInjector) -> list[Fault]:
    others = [fault for fault in shuffled_faults(injector) if "broker" not in fault[0]]
    return [
        *others[:3],
        ("one of three brokers killed and restarted", injector.kill_broker),
        *others[3:6],
    ] + [("one of three brokers lost for good", partial(injector.kill_broker, restart=False))]


def run_rounds(folder: Path, brokers_count: int, seeds: list[int]) -> Counter[str]:
    """Runs a round for each seed, on a cluster of its own. Counts the faults by kind, and the records."""
    counts: Counter[str] = Counter()
    folder = Path(tempfile.mkdtemp(dir=folder))
    with Brokers(folder, brokers_count) as brokers:
        for seed in seeds:
            with FaultInjector(brokers, folder, seed, learning=True) as injector:
                injector.wait_for_commits()
                faults = (
                    shuffled_faults(injector) if brokers_count == 1 else faults_for_three_brokers(injector)
                )
                for kind, fault in faults:
                    fault()
                    counts[kind] += 1
                figures = injector.verify()
                if seed != seeds[-1]:
                    injector.deployment.delete(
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
    last, *seeds = (
        1000 * options.seed + number for number in range(1 + math.ceil(options.faults / FAULTS_PER_ROUND))
    )
    # Much of a round is waiting for timeouts, so several are run at once.
    with ThreadPoolExecutor(options.lanes) as pool:
        shares = filter(None, (seeds[lane :: options.lanes] for lane in range(options.lanes)))
        lanes = [pool.submit(run_rounds, folder, 1, share) for share in shares]
        lanes.append(pool.submit(run_rounds, folder, 3, [last]))
        counts = sum((lane.result() for lane in lanes), Counter[str]())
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
