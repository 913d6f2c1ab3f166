"""Files and folders, wherever Spark can reach them: on a disk, in HDFS or in an object store."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from pyspark.sql import SparkSession

from ._blocks import set_checkpoint_folder
from ._messages import JobError, UsageError


class Location:
    """PySpark has no API for files, so this uses Hadoop's, in the driver's JVM."""

    def __init__(self, spark: SparkSession, name: str) -> None:
        self.name = name
        self._spark = spark
        self._jvm: Any = spark._jvm
        self._path = self._jvm.org.apache.hadoop.fs.Path(name)
        self._system = self._path.getFileSystem(spark._jsc.hadoopConfiguration())

    @staticmethod
    def from_uri(spark: SparkSession, uri: str) -> "Location":
        """Spark lists files with escapes such as %20, and takes them without."""
        jvm: Any = spark._jvm
        return Location(spark, jvm.org.apache.hadoop.fs.Path(jvm.java.net.URI(uri)).toString())

    def __truediv__(self, name: str) -> "Location":
        return Location(self._spark, f"{self.name.rstrip('/')}/{name}")

    def whole_name(self) -> str:
        """The name with its scheme, from the root."""
        return str(self._system.makeQualified(self._path).toString())

    def whole_path(self) -> str:
        """The name from the root, without scheme and host."""
        return str(self._system.makeQualified(self._path).toUri().getPath())

    def as_pattern(self) -> str:
        """Spark's readers take a name for a pattern. This one matches the location alone."""
        return re.sub(r"[][{}*?\\]", r"\\\g<0>", self.name)

    def exists(self) -> bool:
        return bool(self._system.exists(self._path))

    def is_folder(self) -> bool:
        return bool(self._system.isDirectory(self._path))

    def is_empty_folder(self) -> bool:
        return self.is_folder() and not self._system.listStatusIterator(self._path).hasNext()

    def first_bytes(self, count: int) -> bytes:
        with contextlib.closing(self._system.open(self._path)) as stream:
            return bytes(stream.readNBytes(count))

    def remove(self, *, with_content: bool) -> None:
        self._system.delete(self._path, with_content)

    def make_folder(self) -> None:
        if not self._system.mkdirs(self._path):
            raise JobError(f"cannot make the folder {self.name}")

    def rename(self, target: "Location") -> None:
        # A folder that exists would take this one in, in place of being replaced.
        if target.exists() or not self._system.rename(self._path, target._path):
            raise JobError(f"cannot rename {self.name} to {target.name}")


@contextlib.contextmanager
def staged_output(spark: SparkSession, output: Location) -> Iterator[Location]:
    """Gives a place to write to, which becomes `output` if all goes well. Checkpoints lie beside it."""
    if output.exists() and not output.is_empty_folder():
        raise UsageError(f"{output.name} exists; remove it, or write to another folder")
    partial = Location(spark, output.whole_name() + ".bitextd-partial")
    partial.remove(with_content=True)
    partial.make_folder()
    try:
        set_checkpoint_folder(spark, (partial / "checkpoints").name)
        yield partial / "records"
        output.remove(with_content=False)
        (partial / "records").rename(output)
    finally:
        # If the JVM has died, its error is the one to show, and the next run clears the folder.
        with contextlib.suppress(Exception):
            spark.sparkContext.cancelAllJobs()
            partial.remove(with_content=True)
