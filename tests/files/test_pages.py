"""Pages in WARC files, folders and JSON: `extract`, `pair` and `clean`."""

import gzip
import json
import os
import zlib
from pathlib import Path

import pytest
from conftest import ROOT

GERMAN = "Die Fähre legt jeden Morgen um 7 Uhr am Hafen ab. Kinder und Hunde fahren kostenlos mit."
ENGLISH = "The ferry leaves the harbour at 7 every morning. Children and dogs travel for free."
FRENCH = (
    "Le ferry quitte le port tous les matins à 7 heures. Les enfants et les chiens voyagent gratuitement."
)


def html(text):
    return f"<!DOCTYPE html><nav><a href=/>Home</a></nav><p>{text}"


def record(url, block, kind="response", length=None):
    head = (
        f"WARC/1.1\r\nWARC-Type: {kind}\r\nWARC-Target-URI: {url}\r\nContent-Length: {length or len(block)}"
    )
    return head.encode() + b"\r\n\r\n" + block + b"\r\n\r\n"


def response(path, body, *headers, status=200, media="text/html", **options):
    head = "\r\n".join([f"HTTP/1.1 {status} X", f"Content-Type: {media}", *headers, "", ""])
    return record(f"http://example.org/{path}", head.encode() + body, **options)


def chunked(body):
    return b"".join(b"%x\r\n%s\r\n" % (len(part), part) for part in [body[:30], body[30:], b""])


def stored_in_brotli(body):
    """One uncompressed meta-block and an empty last one (RFC 7932)."""
    return ((len(body) - 1) << 4 | 1 << 20).to_bytes(3, "little") + body + b"\x03"


@pytest.fixture
def data():
    path = ROOT.parent / "shared/data"
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is absent")
    return path


def test_a_body_is_read_however_it_was_sent_and_stored(bitextd):
    body = html(GERMAN).encode("latin-1")
    responses = [
        response("", body),
        response("", chunked(gzip.compress(body)), "Transfer-Encoding: chunked", "Content-Encoding: gzip"),
        response("", zlib.compress(body), "Content-Encoding: deflate"),
        response("", zlib.compress(body, wbits=-15), "Content-Encoding: deflate"),
        response("", stored_in_brotli(body), "Content-Encoding: br"),
        response("", body, "Transfer-Encoding: chunked", "Content-Encoding: gzip"),
        response("", GERMAN.encode(), media="text/plain"),
    ]
    others = [
        record("http://example.org/", b"GET / HTTP/1.1\r\n\r\n", kind="request"),
        response("", body, status=301),
        response("", body, status=404),
        response("", body, media="image/png"),
    ]
    Path("crawl").write_bytes(b"".join(map(gzip.compress, others + responses)))
    done = bitextd("extract crawl")
    page = {"url": "http://example.org/", "lang": "de", "text": GERMAN}
    assert list(map(json.loads, done.stdout.splitlines())) == [page] * len(responses)
    assert "passed over: 1 not HTML or text, 1 redirect, 1 error response" in done.stderr


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (response("bad", b"<p>Some words", length=20), "Content-Length"),
        (response("bad", b"<p>Some words", length=150), "Content-Length"),
        (response("bad", b"<p>Some words", length="many"), "Content-Length"),
        (response("bad", gzip.compress(b"<p>Some words")[:-12], "Content-Encoding: gzip"), "gzip"),
        (response("bad", gzip.compress(b" " * (9 << 20)), "Content-Encoding: gzip"), "pages.max_bytes"),
        (response("bad", b"<div>" * 2000), "pages.max_depth"),
    ],
    ids=["short", "long", "no number", "damaged", "expanding", "deep"],
)
def test_a_bad_record_is_named_with_its_offset_and_the_next_is_read(bitextd, bad, cause):
    good = response("good", html(ENGLISH).encode())
    Path("a.warc").write_bytes(good + bad + good)
    first, invalid, last = bitextd.lines("extract a.warc")
    assert first == last and first["text"] == ENGLISH
    assert invalid["doc"] == f"a.warc: record 2 at offset {len(good)}"
    assert "example.org/bad" in invalid["error"] and cause in invalid["error"]


def test_a_site_gives_the_same_pairs_as_json_as_a_folder_across_warc_files_and_as_extracted_text(bitextd):
    pages = {"de/faehre.html": GERMAN, "en/ferry.html": ENGLISH}
    Path("site.jsonl").write_text(
        "".join(
            json.dumps({"url": f"http://example.org/{path}", "html": html(text)}) + "\n"
            for path, text in pages.items()
        )
    )
    for number, (path, text) in enumerate(pages.items()):
        Path(f"{number}.warc").write_bytes(response(path, html(text).encode()))
        Path("mirror/example.org", path).parent.mkdir(parents=True)
        Path("mirror/example.org", path).write_text(html(text), encoding="cp1252")
    Path("mirror/example.org/style.css").write_text("p { color: red }")
    bitextd("extract site.jsonl -o texts.jsonl.gz")

    [pair] = bitextd.lines("pair site.jsonl")
    assert [pair[name] for name in ["src_lang", "src_doc", "tgt_doc"]] == ["de", GERMAN, ENGLISH]
    cleaned = bitextd.lines("clean", input=json.dumps(pair))
    assert [line["verdict"] for line in cleaned] == ["keep", "keep"]
    for files in ["site.jsonl", "mirror", "0.warc 1.warc", "texts.jsonl.gz"]:
        assert bitextd.lines(f"pair {files}") == [pair]
        assert bitextd.lines(f"clean {files}") == cleaned
    assert bitextd.lines("clean site.jsonl --src-lang de --tgt-lang en") == cleaned
    bitextd("clean mirror --to moses --out train")


def test_other_languages_can_be_paired_and_a_page_s_meta_and_region_go_along(bitextd):
    pages = [
        {"url": "https://example.org/1", "text": GERMAN, "lang": "de-AT", "meta": {"crawl": 7}},
        {"url": "https://shop.example.org/2", "text": FRENCH},
        {"url": "https://example.com/3", "text": ENGLISH},
        {"html": "<p>A page with no URL"},
    ]
    done = bitextd("pair --lang-pair fr-de,de-en", input="\n".join(map(json.dumps, pages)))
    pair = json.loads(done.stdout)
    assert [pair["src_lang"], pair["src_tag"], pair["tgt_lang"]] == ["de", "de-AT", "fr"]
    assert pair["meta"] == {"src": {"crawl": 7}, "tgt": None}
    assert "stdin:4: bad_field" in done.stderr
    assert "4 pages of 2 sites: 2 paired in 1 pair, 1 unpaired (no_partner 1), 1 invalid" in done.stderr


def test_a_crawl_with_no_pair_of_pages_says_why_it_gives_no_record(bitextd):
    Path("de.warc").write_bytes(response("de/faehre.html", html(GERMAN).encode()))
    Path("en.warc").write_bytes(response("en/ferry.html", html(ENGLISH).encode()))
    assert "no two pages were found" in bitextd("clean de.warc", status=1).stderr
    assert "no two pages were found" not in bitextd("clean de.warc en.warc").stderr


def test_a_warc_file_is_refused_as_a_test_set_and_its_extracted_text_is_taken(bitextd):
    Path("test.warc.gz").write_bytes(gzip.compress(response("en/ferry.html", html(ENGLISH).encode())))
    pair = json.dumps({"src_lang": "de", "tgt_lang": "en", "src": GERMAN, "tgt": ENGLISH})
    refusal = bitextd("clean --set filter.test_sets=test.warc.gz", input=pair, status=2).stderr
    assert "test.warc.gz: it is a WARC file" in refusal
    bitextd("extract test.warc.gz -o test.jsonl")
    [line] = bitextd.lines("clean --set filter.test_sets=test.jsonl", input=pair)
    assert line["reasons"] == ["test_set"]


def test_an_input_of_pairs_has_no_page(bitextd):
    pair = {"src_lang": "de", "tgt_lang": "en", "src": GERMAN, "tgt": ENGLISH}
    assert "this is no page" in bitextd("extract", input=json.dumps(pair), status=1).stderr


def test_every_sample_warc_is_read_or_has_its_bad_record_named(bitextd, data):
    lines = bitextd.lines("extract " + " ".join(map(str, sorted((data / "warc").iterdir()))))
    [invalid] = [line for line in lines if "error" in line]
    assert "example-trunc.warc: record 3 at offset" in invalid["doc"]
    assert lines[0]["lang"] == "an"
    assert sum("Example Domain" in line.get("text", "") for line in lines) == 5
