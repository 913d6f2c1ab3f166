"""Injects many faults into daemons on three brokers, in rounds, and checks the topics after every round.

Much of a fault is waiting for a timeout, so each round has several lanes at once, each with a prefix
of its own. Between the lanes' own faults a broker is taken from all of them. Every other lane has
one replica, and is then left with leaderless partitions.
"""

import argparse
import itertools
import random
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from . import system
from .brokers import Brokers, Node
from .faults import LEARNING_POINTS, RESTORE_POINTS, SOLVE_POINTS, TRANSACTION_POINTS, FaultInjector
from .outages import Everywhere, deal_outage, lose_broker

Fault = tuple[str, Callable[[], None]]
OUTAGES = {
    "a broker stopped cleanly and restarted": Node.stop,
    "a broker frozen until it was fenced": Node.freeze,
    "a broker killed and restarted": Node.kill,
}


def shuffled_faults(injector: FaultInjector) -> list[Fault]:
    """Every fail point twice, and every other kind of fault at least once."""
    draw = injector.random
    groups = {
        "a transaction": TRANSACTION_POINTS,
        "a restore": RESTORE_POINTS,
        "a solve": SOLVE_POINTS,
        "learning": LEARNING_POINTS,
    }
    kills = [(f"kill -9 in {step}", point) for step, points in groups.items() for point in points] * 2
    draw.shuffle(kills)
    # A successor with the dead daemon's instance id need not wait for its session, so most kills come
    # in runs that share one.
    runs: list[list[Fault]] = []
    for start in range(0, len(kills), 5):
        instance = "a" if start else ""
        runs.append(
            [(kind, partial(injector.kill_at, point, instance)) for kind, point in kills[start : start + 5]]
        )
    runs += [[("kill -9 at a random moment", injector.kill_at_random)]] * 3
    frozen = draw.sample([*TRANSACTION_POINTS, "weigh.taken", "weigh.restored"], 2)
    runs += [[("frozen, and woken after a takeover", partial(injector.freeze_at, point))] for point in frozen]
    runs += [[("frozen, and woken after a takeover", injector.freeze_beside)]]
    runs += [[("three join, one leaves or dies", partial(injector.leave, draw.random() < 0.5))]]
    cuts = [
        partial(injector.cut_commit, received, for_long)
        for received in [False, True]
        for for_long in [False, True]
    ]
    runs += [[("connection cut in a commit", cut) for cut in cuts]]
    draw.shuffle(runs)
    return [fault for run in runs for fault in run]


class Lane:
    """One prefix in one round. A lane that fails is left as it is, and the others go on."""

    def __init__(self, injector: FaultInjector, seed: int) -> None:
        self.injector = injector
        self.name = f"lane {seed} ({injector.deployment.prefix})"
        self.faults = shuffled_faults(injector)
        self.counts: Counter[str] = Counter()
        self.records = 0
        self.failed = False

    def attempt(self, step: Callable[["Lane"], None]) -> None:
        try:
            if not self.failed:
                step(self)
        except Exception:
            self.failed = True
            print(f"{self.name} FAILED\n{traceback.format_exc()}", flush=True)
            self.injector.halt()

    def deal_share(self, share: int, shares: int) -> None:
        """Ends with no daemon, so that a lane costs nothing while it waits for the others."""
        self.injector.wait_for_commits()
        total = len(self.faults)
        for kind, fault in self.faults[total * share // shares : total * (share + 1) // shares]:
            fault()
            self.counts[kind] += 1
        self.injector.end_all()

    def verify(self) -> None:
        figures = self.injector.verify()
        self.records = figures["records"]
        print(f"{self.name} passed: {self.counts.total()} faults, {figures}", flush=True)


def in_each(lanes: list[Lane], step: Callable[[Lane], None], at_once: int = 1000) -> None:
    with ThreadPoolExecutor(at_once) as pool:
        list(pool.map(lambda lane: lane.attempt(step), lanes))


def in_injectors(lanes: list[Lane]) -> Everywhere:
    return lambda step: in_each(lanes, lambda lane: step(lane.injector))


def verify(lanes: list[Lane]) -> None:
    """The checks share one Python interpreter, so they take turns."""
    in_injectors(lanes)(FaultInjector.end_all)
    in_each(lanes, Lane.verify, at_once=3)


class LongRun:
    def __init__(self, brokers: Brokers, folder: Path, seed: int, wanted_faults: int) -> None:
        self.brokers = brokers
        self.folder = folder
        self.wanted_faults = wanted_faults
        self.random = random.Random(seed)
        self.seeds = itertools.count(1000 * seed)
        self.lanes: list[Lane] = []
        self.outages: Counter[str] = Counter()
        self.started = time.monotonic()

    def counts(self) -> Counter[str]:
        return sum((lane.counts for lane in self.lanes), self.outages)

    def is_through(self) -> bool:
        return self.counts().total() >= self.wanted_faults or any(lane.failed for lane in self.lanes)

    def progress(self) -> str:
        return f"{self.counts().total():5}  faults in {(time.monotonic() - self.started) / 60:.1f} minutes"

    def run_round(self, lane_count: int) -> None:
        with ExitStack() as stack:
            lanes = []
            for seed in itertools.islice(self.seeds, lane_count):
                replicas = 1 if seed % 2 else 3
                injector = FaultInjector(self.brokers, self.folder, seed, learning=True, replicas=replicas)
                injector.seconds_between_portions = 0.7
                injector.usual_rate = 3
                lanes.append(Lane(stack.enter_context(injector), seed))
            self.lanes += lanes
            for share, (kind, take_away) in enumerate(OUTAGES.items()):
                in_each(lanes, partial(Lane.deal_share, share=share, shares=len(OUTAGES)))
                node = self.random.choice(self.brokers.nodes)
                leaderless = deal_outage(self.brokers, node, take_away, in_injectors(lanes))
                self.outages[kind] += 1
                print(f"{self.progress()}: {kind}, with {leaderless} partitions leaderless", flush=True)
            if self.is_through():
                self.end_with_a_lost_broker(lanes)
            else:
                verify(lanes)
                if not self.is_through():
                    admin = lanes[0].injector.deployment.admin
                    admin.delete_topics([name for name in admin.list_topics() if not name.startswith("__")])

    def end_with_a_lost_broker(self, lanes: list[Lane]) -> None:
        """The lanes with one replica are checked first, since they cannot outlive a broker."""
        replicated = [lane for lane in lanes if lane.injector.is_replicated]
        in_injectors(replicated)(FaultInjector.end_all)
        verify([lane for lane in lanes if lane not in replicated])
        lose_broker(self.brokers, self.random.choice(self.brokers.nodes), in_injectors(replicated))
        self.outages["a broker lost for good"] += 1
        verify(replicated)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/faults", description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="at least this many (default 200)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--lanes", type=int, default=4, help="prefixes in a round, of 51 faults each (default 4)"
    )
    options = parser.parse_args()
    system.patience = 4
    folder = Path(tempfile.mkdtemp(prefix="bitextd-faults-"))
    print(f"logs are in {folder} until the run has passed", flush=True)
    with Brokers(folder, count=3) as brokers:
        run = LongRun(brokers, folder, options.seed, options.faults)
        while not run.is_through():
            run.run_round(options.lanes)
    for kind, number in sorted(run.counts().items()):
        print(f"{number:5}  {kind}")
    if failed := [lane.name for lane in run.lanes if lane.failed]:
        sys.exit(f"{run.progress()}; these failed: {', '.join(failed)}")
    records = sum(lane.records for lane in run.lanes)
    print(f"{run.progress()}; none of {records} records was lost or repeated")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
