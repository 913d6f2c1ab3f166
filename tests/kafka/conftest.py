"""The fixtures of the tests against Apache Kafka."""

import os
import shutil

import pytest
from harness.brokers import Brokers
from harness.crawl import Crawl
from harness.deployment import LENIENT, Deployment
from harness.faults import FaultInjector
from harness.system import ROOT


def need(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


@pytest.fixture(scope="session")
def java():
    need(shutil.which("java"), "Java")


@pytest.fixture(scope="session")
def brokers(java, tmp_path_factory):
    with Brokers(tmp_path_factory.mktemp("kafka")) as brokers:
        yield brokers


@pytest.fixture
def deployment(brokers, tmp_path):
    with Deployment(brokers.address(), tmp_path, LENIENT) as deployment:
        yield deployment


@pytest.fixture
def injector(brokers, tmp_path):
    with FaultInjector(brokers, tmp_path, seed=1) as injector:
        yield injector


@pytest.fixture
def crawl():
    return Crawl(seed=2)


@pytest.fixture
def used_deployment(deployment, crawl):
    """A deployment that has processed some input, and whose daemon has stopped."""
    daemon = deployment.run().ready()
    deployment.produce(crawl.take(40))
    deployment.drain()
    daemon.stop()
    return deployment


@pytest.fixture
def real_crawl():
    files = sorted((ROOT / "../shared/data/crawl").glob("*-zh-en.jsonl.gz"))
    need(files, "../shared/data/crawl")
    return files


def pytest_addoption(parser):
    parser.addoption("--whole-crawl", action="store_true", help="compare all of the zh-en crawl with `clean`")
