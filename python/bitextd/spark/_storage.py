"""Files and folders, wherever Spark can reach them: on a disk, in HDFS or in an object store."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from pyspark.sql import SparkSession

from ._blocks import set_checkpoint_folder
from ._messages import JobError, UsageError

_PARTIAL = ".bitextd-partial"
_MARK_OF_SUCCESS = "_SUCCESS"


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

    def names(self) -> Iterator[str]:
        """The names of what this folder holds."""
        entries = self._system.listStatusIterator(self._path)
        while entries.hasNext():
            yield str(entries.next().getPath().getName())

    def first_bytes(self, count: int) -> bytes:
        with contextlib.closing(self._system.open(self._path)) as stream:
            return bytes(stream.readNBytes(count))

    def remove(self) -> None:
        """A folder goes with all that it holds."""
        self._system.delete(self._path, True)

    def make_folder(self) -> None:
        if not self._system.mkdirs(self._path):
            raise JobError(f"cannot make the folder {self.name}")

    def rename(self, target: "Location") -> None:
        # A folder that exists would take this one in, in place of being replaced.
        if target.exists() or not self._system.rename(self._path, target._path):
            raise JobError(f"cannot rename {self.name} to {target.name}")


@contextlib.contextmanager
def staged_output(spark: SparkSession, output: Location) -> Iterator[Location]:
    """Gives a place to write to, which becomes `output` if all goes well. Checkpoints lie beside it.

    A new folder appears by one rename. One that exists may be a link, a mount point or the working directory,
    so it stays, and the work is done inside it.
    """
    is_new = not output.exists()
    if not (is_new or (output.is_folder() and all(name == _PARTIAL for name in output.names()))):
        raise UsageError(f"{output.name} exists; remove it, or write to another folder")
    partial = Location(spark, output.whole_name() + ("" if is_new else "/") + _PARTIAL)
    partial.remove()
    partial.make_folder()
    try:
        set_checkpoint_folder(spark, (partial / "checkpoints").name)
        yield partial / "records"
        if is_new:
            (partial / "records").rename(output)
        else:
            _move_files(partial / "records", output)
    finally:
        # If the JVM has died, its error is the one to show, and the next run clears the folder.
        with contextlib.suppress(Exception):
            spark.sparkContext.cancelAllJobs()
            partial.remove()


def _move_files(source: Location, target: Location) -> None:
    """The mark of success goes last. If a file cannot be moved, those before it are taken out again."""
    with contextlib.ExitStack() as on_failure:
        for name in sorted(source.names(), key=lambda name: name == _MARK_OF_SUCCESS):
            (source / name).rename(target / name)
            on_failure.callback((target / name).remove)
        on_failure.pop_all()
