"""Starts Spark."""

import os
import shutil
import sys
import warnings
from collections.abc import Mapping

from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

from ._messages import JobError, UsageError

# A shuffle has a small part from every block for every other, of numbers that do not compress. By default
# Spark would open a file, a compressor and a stream of Java objects for each.
_FOR_SMALL_PARTS = {
    "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
    "spark.shuffle.compress": "false",
    "spark.shuffle.sort.bypassMergeThreshold": "0",
}
_LOOPBACK = "127.0.0.1"
# In local mode the driver's heap is that of all tasks, and each holds a block or two.
_LOCAL_HEAP_MIB = 512
_LOCAL_HEAP_MIB_PER_CORE = 512


def start_spark(master: str | None, properties: Mapping[str, str]) -> SparkSession:
    # The job does not use pandas.
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
    conf = SparkConf()
    conf.setAll(list(_FOR_SMALL_PARTS.items()))
    # `spark-submit` has started the JVM, with the user's master and properties.
    is_submitted = "PYSPARK_GATEWAY_PORT" in os.environ
    if is_submitted and (master or properties):
        raise UsageError("give --master and --conf to spark-submit, before the name of the job's file")
    if not is_submitted:
        if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
            raise JobError("Spark needs Java 17 or later, and there is no `java` on PATH and no JAVA_HOME")
        conf.setMaster(master or "local[*]")
        conf.set("spark.app.name", "bitextd")
        conf.set("spark.ui.showConsoleProgress", str(sys.stderr.isatty()))
        if (master or "local").startswith("local"):
            _keep_to_this_machine(conf)
        conf.setAll(list(properties.items()))
    # Without batches, a stored block is encoded as a shuffled one is, and their union needs no recoding.
    context = SparkContext(conf=conf, batchSize=-1)
    if not is_submitted and "spark.log.level" not in properties:
        context.setLogLevel("ERROR")
    return SparkSession(context)


def _keep_to_this_machine(conf: SparkConf) -> None:
    os.environ.setdefault("SPARK_LOCAL_IP", _LOOPBACK)
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    conf.set("spark.driver.host", _LOOPBACK)
    conf.set("spark.driver.bindAddress", _LOOPBACK)
    conf.set("spark.ui.enabled", "false")
    conf.set("spark.driver.memory", f"{_LOCAL_HEAP_MIB + _LOCAL_HEAP_MIB_PER_CORE * (os.cpu_count() or 1)}m")
