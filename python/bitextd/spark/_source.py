"""Finds out what INPUT is, and has Spark read it as lines of JSON."""

import json
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession, functions
from pyspark.sql.types import BinaryType

from ._messages import JobError, UsageError
from ._storage import Location

Langs = tuple[str | None, str | None]

_MAX_MANIFEST_BYTES = 64 << 20
_EXPORTS_WITH_IDS = ["parquet", "jsonl", "huggingface"]


class Naming(NamedTuple):
    """What to call the files of the input, and which languages they have."""

    given_name: str
    whole_path: str
    default_langs: Langs
    langs_of_exported_files: dict[str, Langs] | None

    @property
    def is_export(self) -> bool:
        return self.langs_of_exported_files is not None

    def name_of(self, uri: str) -> str:
        path = unquote(urlsplit(uri).path)
        if f"{path}/".startswith(f"{self.whole_path}/"):
            return self.given_name.rstrip("/") + path.removeprefix(self.whole_path)
        return path

    def langs_of(self, uri: str) -> Langs:
        return (self.langs_of_exported_files or {}).get(uri.rpartition("/")[2], self.default_langs)


class Source(NamedTuple):
    lines: DataFrame
    """A line's bytes, behind its file and the offset of its *split*, which is what one task reads."""
    naming: Naming


def open_source(spark: SparkSession, location: Location, default_langs: Langs) -> Source:
    exported_files = _exported_files(location)
    if exported_files is not None and any(default_langs):
        raise UsageError(f"{location.name} is an export, which names its own languages")
    if exported_files is not None:
        paths = [(location / name).as_pattern() for name in exported_files]
    else:
        paths = [location.as_pattern() if location.exists() else location.name]
    try:
        # Spark would also end a line at a lone CR, and so cut a record in two.
        text = spark.read.text(paths, lineSep="\n", recursiveFileLookup=True)
    except AnalysisException as error:
        raise JobError(f"cannot open {location.name}: {error.getMessage()}") from None
    files = sorted(text.inputFiles())
    if not files:
        raise JobError(f"{location.name} has no files; Spark passes over names that start with _ or .")
    naming = Naming(location.name, location.whole_path(), default_langs, exported_files)
    if Location.from_uri(spark, files[0]).first_bytes(4) == b"PAR1":
        # A folder such as src_lang=de stands for a column, unless Spark is told to look into every folder.
        has_column_folders = "=" in naming.name_of(files[0]).removeprefix(location.name).rpartition("/")[0]
        table = spark.read.parquet(*paths, mergeSchema=True, recursiveFileLookup=not has_column_folders)
        lines = _with_places(table, _row_as_json(table))
    else:
        lines = _with_places(text, text["value"])
    return Source(lines, naming)


def _with_places(table: DataFrame, line: Column) -> DataFrame:
    # As bytes, a line that is not UTF-8 reaches the core as it is, and becomes an invalid record.
    return table.select("_metadata.file_path", "_metadata.file_block_start", line.cast("binary"))


def _row_as_json(table: DataFrame) -> Column:
    def cell(name: str, is_binary: bool) -> Column:
        column = table["`" + name.replace("`", "``") + "`"]
        # Older writers do not mark a column as text.
        return column.cast("string").alias(name) if is_binary else column

    cells = [cell(field.name, field.dataType == BinaryType()) for field in table.schema]
    return functions.to_json(functions.struct(*cells))


def _exported_files(folder: Location) -> dict[str, Langs] | None:
    """Gives the files of an export with their languages, or None for any other input."""
    if not (folder.is_folder() and (folder / "manifest.json").exists()):
        return None
    path = folder / "manifest.json"
    try:
        manifest = json.loads(path.first_bytes(_MAX_MANIFEST_BYTES))
        if manifest["format"] not in _EXPORTS_WITH_IDS:
            raise UsageError(
                f"{folder.name} was exported --to {manifest['format']}, and this job reads an export "
                f"--to {' or '.join(_EXPORTS_WITH_IDS)}"
            )
        parts = manifest["parts"]
        return {
            file["name"]: (part["src_lang"], part["tgt_lang"]) for part in parts for file in part["files"]
        }
    except (KeyError, TypeError, ValueError):
        raise UsageError(
            f"{path.name} is not the manifest of an export; name the files of records with a pattern, "
            f"such as '{folder.name.rstrip('/')}/*.parquet'"
        ) from None
