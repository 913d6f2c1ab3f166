"""Compressed files, archives, workbooks and Parquet, as other libraries write them."""

import bz2
import datetime
import gzip
import io
import lzma
import tarfile
import zipfile
from pathlib import Path

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

GERMAN = [
    "Die Fähre legt heute später ab.",
    "Mein Nachbar hat ein neues Fahrrad.",
    "Wir warten auf die Antwort.",
]
ENGLISH = [
    "The ferry leaves later today.",
    "My neighbour has a new bicycle.",
    "We are waiting for the answer.",
]
PAIRS = list(zip(GERMAN, ENGLISH, strict=True))
DE, EN = ("".join(f"{line}\n" for line in lines).encode() for lines in (GERMAN, ENGLISH))
TSV = "".join(f"{german}\t{english}\n" for german, english in PAIRS).encode()
DE_EN = "--src-lang de --tgt-lang en"
OPUS = {
    "README": b"A corpus, of\tsome kind\n",
    "Talks.de-en.en": EN,
    "Talks.de-en.de": DE,
    "Talks.de-en.xml": b"<?xml version='1.0'?><cesAlign/>",
    "__MACOSX/._Talks.de-en.de": b"\0\5\26\7",
}


def pairs(lines):
    return [(line["src"], line["tgt"]) for line in lines]


def pack(name, members):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, content in members.items():
                archive.writestr(member, content)
        return
    with tarfile.open(name, "w:" + name.partition(".tar")[2].lstrip(".")) as archive:
        for member, content in members.items():
            header = tarfile.TarInfo(member)
            header.size = len(content)
            archive.addfile(header, io.BytesIO(content))


def write_workbook(name, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)


def write_parquet(name, columns, **options):
    pyarrow.parquet.write_table(pyarrow.table(columns), name, **options)


@pytest.mark.parametrize("compress", [lzma.compress, bz2.compress])
def test_xz_and_bzip2_are_read_in_all_their_members_and_never_in_part(bitextd, compress):
    packed = compress(TSV[:50]) + compress(TSV[50:])
    Path("a").write_bytes(packed)
    assert pairs(bitextd.lines(f"clean a {DE_EN}")) == PAIRS
    Path("a").write_bytes(packed[:-9])
    assert "truncated" in bitextd(f"clean a {DE_EN}", status=1).stderr


@pytest.mark.parametrize("name", ["a.zip", "a.tar", "a.tar.gz", "a.tar.xz"])
def test_a_download_from_opus_is_read_from_a_file_or_a_pipe_and_leaves_nothing(bitextd, name):
    pack(name, OPUS)
    lines = bitextd.lines(f"clean {name}")
    assert pairs(lines) == PAIRS and lines[1]["doc"] == f"{name}/Talks.de-en.de:2"
    with open(name, "rb") as pipe:
        assert pairs(bitextd.lines("score --src-lang en", stdin=pipe)) == [pair[::-1] for pair in PAIRS]
    assert [path.name for path in Path().iterdir()] == [name]


@pytest.mark.parametrize(
    "members",
    [
        {"notes.txt": b"Some notes.", "logo.png": b"\x89PNG", "pairs.tsv": TSV},
        {"a/LICENSE": b"Free.", "a/pairs.txt": TSV},
        {"x.fr-en.fr": b"Oui\n", "x.fr-en.en": b"Yes\n", "x.de-en.de": DE, "x.de-en.en": EN},
        {"x.fr-en.tsv": b"Oui\tYes\n", "x.de-en.tsv.gz": gzip.compress(TSV)},
        {"dev/fra_Latn.dev": b"Oui\n", "dev/eng_Latn.dev": EN, "dev/deu_Latn.dev": DE},
        {"eng-deu/train.id.gz": b"1\n", "eng-deu/train.src.gz": gzip.compress(EN), "eng-deu/train.trg": DE},
    ],
)
def test_the_members_with_the_languages_asked_for_are_chosen(bitextd, members):
    pack("a.tar.gz", members)
    assert pairs(bitextd.lines(f"score a.tar.gz {DE_EN}")) == PAIRS


def test_an_archive_that_leaves_a_choice_or_offers_none_says_so(bitextd):
    pack("a.zip", {"x.de": DE, "x.en": EN, "x.fr": EN})
    assert "choose two with --src-lang" in bitextd("clean a.zip", status=2).stderr
    assert "passing over 1 member: x.fr" in bitextd(f"clean a.zip {DE_EN}").stderr
    pack("b.zip", {"README": b"Nothing."})
    assert "no member that could hold pairs" in bitextd("clean b.zip", status=2).stderr
    pack("c.zip", {"inner.zip": Path("a.zip").read_bytes()})
    assert "c.zip/inner.zip: it is an archive inside an archive" in bitextd("clean c.zip", status=1).stderr


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz"])
def test_a_damaged_archive_names_the_member_before_any_pair_is_scored(bitextd, name):
    numbers = "".join(f"Zahl {number**3}\tNumber {number**3}\n" for number in range(20_000))
    pack(name, {"good.tsv": TSV, "bad.tsv": numbers.encode()})
    whole = Path(name).read_bytes()
    middle = len(whole) * 3 // 4
    for damaged in (whole[:middle], whole[:middle] + b"\xff" * 8 + whole[middle + 8 :]):
        Path(name).write_bytes(damaged)
        done = bitextd(f"score {name} {DE_EN}", status=1)
        assert "member bad.tsv" in done.stderr and not done.stdout


def test_a_tar_file_that_is_cut_between_two_members_is_not_taken_for_whole(bitextd):
    pack("a.tar", {"one.tsv": TSV, "two.tsv": TSV})
    Path("a.tar").write_bytes(Path("a.tar").read_bytes()[:1024])
    assert "truncated after its member one.tsv" in bitextd(f"clean a.tar {DE_EN}", status=1).stderr


def test_a_bomb_is_refused_by_the_name_of_its_member(bitextd):
    mebibyte = b"a\tb\n" * (1 << 18)
    with (
        zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("bomb.tsv", "w") as member,
    ):
        for _ in range(257):
            member.write(mebibyte)
    header = tarfile.TarInfo("bomb.tsv")
    header.size = 1 << 32
    Path("a.tgz").write_bytes(gzip.compress(header.tobuf()) + gzip.compress(mebibyte) * 64)
    for name in ("a.zip", "a.tgz"):
        message = bitextd(f"clean {name} {DE_EN}", status=1).stderr
        assert "member bomb.tsv, the archive unpacks to more than the limit of 256 MiB" in message

    # The size of the unpacked member stands 24 bytes into its entry in the list at the end.
    lying = bytearray(Path("a.zip").read_bytes())
    size = lying.rindex(b"PK\1\2") + 24
    lying[size : size + 4] = (1000).to_bytes(4, "little")
    Path("a.zip").write_bytes(lying)
    assert "member bomb.tsv is damaged" in bitextd(f"clean a.zip {DE_EN}", status=1).stderr


def test_each_sheet_of_a_workbook_is_a_table(bitextd):
    day = datetime.date(2024, 5, 6)
    first = [
        ["Our glossary"],
        [],
        [None, "Nr", "English", "German", "Day"],
        [None, 1, ENGLISH[0], GERMAN[0], day],
    ]
    second = [["de", "en"], *PAIRS[1:], ["Nur deutsch"]]
    write_workbook("a.xlsx", {"Notes": [["Read me"]], "One": first, "Two": second})
    lines = bitextd.lines(f"clean a.xlsx {DE_EN}")
    assert pairs(lines) == [*PAIRS, ("Nur deutsch", "")]
    assert (lines[0]["doc"], lines[0]["meta"]) == ("a.xlsx[One]:4", {"Nr": "1", "Day": "2024-05-06"})
    write_workbook("b.xlsx", {"Sheet": PAIRS})
    assert "b.xlsx does not name its languages" in bitextd("clean b.xlsx", status=2).stderr
    pack("c.zip", {"b.xlsx": Path("b.xlsx").read_bytes()})
    assert pairs(bitextd.lines(f"score c.zip {DE_EN}")) == PAIRS


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd", "lz4"])
def test_hugging_faces_parquet_is_read(bitextd, compression):
    translations = [{"en": english, "de": german} for german, english in PAIRS]
    write_parquet(
        "a", {"id": [7, 8, 9], "translation": translations}, compression=compression, row_group_size=2
    )
    lines = bitextd.lines(f"clean a {DE_EN}")
    assert pairs(lines) == PAIRS and [line["doc"] for line in lines] == ["7", "8", "9"]


def test_flat_parquet_is_read_as_a_table_and_so_is_our_own_export(bitextd):
    write_parquet("a.parquet", {"de": [*GERMAN, None], "en": [*ENGLISH, "No"], "tags": [["x"], [], None, []]})
    *lines, last = bitextd.lines("clean a.parquet")
    assert pairs(lines) == PAIRS and lines[0]["meta"] == {"tags": ["x"]}
    assert (last["doc"], last["error"]) == ("a.parquet:4", '"de" is not a string')
    bitextd("clean a.parquet --to parquet --out set")
    (export,) = Path("set").glob("*.parquet")
    assert sorted(pairs(bitextd.lines(f"score {export}"))) == PAIRS

    write_parquet("b.parquet", {"one": ENGLISH, "two": GERMAN})
    assert '["one", "two"], and nothing says' in bitextd(f"clean b.parquet {DE_EN}", status=2).stderr
    assert pairs(bitextd.lines(f"score b.parquet {DE_EN} --src-col two --tgt-col 1")) == PAIRS
    Path("b.parquet").write_bytes(Path("b.parquet").read_bytes()[:-20])
    assert "damaged or truncated" in bitextd("clean b.parquet", status=1).stderr


@pytest.fixture(params=["set.zip", "set.tar.bz2", "set.xlsx", "set.parquet"])
def container(request, bitextd):
    """A file that holds the pairs."""
    name = request.param
    if name.endswith("xlsx"):
        write_workbook(name, {"Sheet": [("de", "en"), *PAIRS]})
    elif name.endswith("parquet"):
        write_parquet(name, {"de": GERMAN, "en": ENGLISH})
    else:
        pack(name, OPUS)
    return name


def test_a_test_set_and_a_domain_text_may_be_any_of_them(bitextd, container):
    Path("a.tsv").write_bytes(TSV)
    lines = bitextd.lines(
        f"clean a.tsv {DE_EN} --set filter.test_sets={container} --set domain.texts={container}"
    )
    assert [line["reasons"] for line in lines] == [["test_set"]] * 3
    assert "set" in lines[0]["domains"]


def test_the_probes_sets_may_be_any_of_them(bitextd, container):
    Path("a.tsv").write_bytes(b"".join(TSV.replace(b".", b", %d." % number) for number in range(20)))
    bitextd(f"clean a.tsv {DE_EN} -o scored.jsonl")
    bitextd(f"probe --from scored.jsonl:all --dev {container} --test {container} --out probe")
    assert len(Path("probe/test.hyp").read_text(encoding="utf-8").splitlines()) == 3
