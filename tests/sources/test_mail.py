import base64
import gzip
import io
import random
from email.message import EmailMessage

import docx
import pytest

from lsi import Index
from lsi.records import Document, Skipped
from lsi.sources import limits, read_sources

NOISE = random.Random(0).randbytes(900)
BASE64 = base64.encodebytes(NOISE).decode()
PNG = b"\x89PNG\r\n\x1a\n" + NOISE
ENVELOPE = b"From ann@example.org Tue Oct  1 12:34:56 2024\n"


def message(subject="Boiler", body="The valve leaks.", **fields):
    mail = EmailMessage()
    usual = {"From": "Ann Lee <ann@example.org>", "Date": "Tue, 01 Oct 2024 22:00:00 -0500"}
    for name, value in {"Subject": subject, **usual, **fields}.items():
        mail[name] = value
    mail.set_content(body)
    return mail


def attach(mail, name, data):
    mail.add_attachment(data, "application", "octet-stream", filename=name)
    return mail


def mbox(*messages):
    return b"".join(ENVELOPE + bytes(each) + b"\n" for each in messages)


def raw(headers, body=b"lens"):
    return b"Message-ID: <1@example.org>\n" + headers + b"\n\n" + body


def test_a_message_is_one_document(read, tmp_path):
    [mail] = read("a.eml", bytes(message(To='"Roe, Bo" <bo@example.org>, cy@example.org')))
    assert (mail.id, mail.title) == (str(tmp_path / "a.eml"), "Boiler")
    assert mail.text == "The valve leaks."
    assert mail.metadata == {
        "from": "ann@example.org",
        "from_name": "Ann Lee",
        "to": ["bo@example.org", "cy@example.org"],
        "date": "2024-10-02T03:00:00Z",
    }


def test_people_and_dates_find_their_mail(tmp_path):
    other = message("Roof", "A tile fell.", From="Bo Roe <bo@tiles.net>", Date="2 Jan 2020 9:00")
    (tmp_path / "Inbox").write_bytes(mbox(message(Cc="Cy Quill <cq@example.org>"), other))
    with Index() as index:
        index.add_files([tmp_path / "Inbox"])
        for query, title in (("quill", "Boiler"), ("bo@tiles.net", "Roof"), ("Ann Lee", "Boiler")):
            assert index.search(query)[0].title == title
        for where in ("date<2021", "from=bo@tiles.net"):
            assert [hit.title for hit in index.search("valve tile", where=where)] == ["Roof"]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (b"=?utf-8?q?caf=C3?=\n =?utf-8?b?qQ?= au lait", "café au lait"),
        (b"Re: =?x-unknown?Q?caf=E9_noir?=", "Re: café noir"),
        (b"=?iso-2022-jp?B?GyRCRnxLXBsoQg==?=", "日本"),
        ("voilà".encode(), "voilà"),
        ("привет".encode("koi8-r") + b"\nContent-Type: text/plain; charset=koi8-r", "привет"),
        (b"badly\nfolded\nTo: bo@example.org", "badly folded"),
    ],
)
def test_subjects_are_decoded(read, header, expected):
    assert read("a.eml", raw(b"Subject: " + header))[0].title == expected


@pytest.mark.parametrize(
    ("header", "addresses"),
    [
        (b"Roe, Bo <bo@a.org>; Cy <cy@a.org>", ["bo@a.org", "cy@a.org"]),
        (b"bo at a.org (Bo Roe)", ["bo@a.org"]),
        (
            b"Team: bo@a.org (Roe, Bo), =?utf-8?q?L=C3=A9e,_Cy?= <cy@a.org>;",
            ["bo@a.org", "cy@a.org"],
        ),
        (b'"old@a.org" <new@a.org>', ["new@a.org"]),
        (b"undisclosed-recipients:;", None),
    ],
)
def test_lists_of_people(read, header, addresses):
    assert read("a.eml", raw(b"To: " + header))[0].metadata.get("to") == addresses


def test_a_bad_date_gives_way_to_that_of_delivery(read):
    [mail] = read("a.eml", raw(b"Date: soon\nReceived: by a; 1 Oct 2024 12:00:00 +0200"))
    assert mail.metadata["date"] == "2024-10-01T10:00:00Z"


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("us-ascii", "utf-8", "café"),
        ("iso-8859-1", "utf-8", "café"),
        ("utf-8", "cp1252", "café noir"),
        ("iso-8859-1", "cp1252", "“café”"),
        ("hex", "cp1252", "café"),
        ("ks_c_5601-1987", "cp949", "똠방각하"),
        ("", "iso2022_jp", "日本語"),
        ("utf-16", "ascii", "lens"),
    ],
)
def test_wrong_and_unknown_charsets(read, label, encoding, text):
    header = f'Content-Type: text/plain; charset="{label}"'.encode()
    assert read("a.eml", raw(header, text.encode(encoding)))[0].text == text


@pytest.mark.parametrize(
    ("encoding", "body"),
    [
        (b"BASE64 ", b"dGhlIGxlbnM"),
        (b"base64", b"dGhlIA==\nbGVucw==\n\n-- \nThe list"),
        (b"base64", b"the lens"),
        (b"quoted-printable", b"the=20le=\r\nns"),
    ],
)
def test_transfer_encodings(read, encoding, body):
    assert read("a.eml", raw(b"Content-Transfer-Encoding: " + encoding, body))[0].text == "the lens"


def test_flowed_lines_are_joined(read):
    header = b"Content-Type: text/plain; format=flowed; delsp=yes"
    [mail] = read("a.eml", raw(header, b"> ther \n> mostat \nthe  \nvalve\n-- \nAnn"))
    assert mail.text == "> thermostat\nthe valve\n-- \nAnn"


@pytest.mark.parametrize(
    ("plain", "page", "text"),
    [
        ("The *valve* leaks", "<style>p{}</style><p>The <b>valve</b> leaks", "The valve leaks"),
        ("Use a browser", "<p>The valve leaks again today", "The valve leaks again today"),
        ("The valve leaks", "<img src=a.png>", "The valve leaks"),
        (
            "Our boiler sale ends today",
            "Our <img> sale ends today",
            "Our sale ends today\n\nboiler",
        ),
        ("1. See <https://example.org/x7> [cid:logo.png]", "<p><a href=x>See</a> it", "See it"),
        ("The valve हिन्दी", "<p>The valve leaks", "The valve leaks\n\nहिन्दी"),
        ("鬼門の方\n角を見る", "<p>鬼門の方角を 見る", "鬼門の方角を 見る"),
    ],
)
def test_alternatives_give_their_words_once(read, plain, page, text):
    mail = message(body=plain)
    mail.add_alternative(page, subtype="html")
    assert read("a.eml", bytes(mail))[0].text == text


def test_spaces_after_a_soft_line_break_split_no_word(read):
    mail = raw(b"Content-Transfer-Encoding: quoted-printable", b"boi= \t\r\nler")
    assert read("a.eml", mail)[0].text == "boiler"


def test_a_misstated_boundary(read):
    body = b"--b\nContent-Type: text/html\n\n<p>lens\n--b--"
    assert read("a.eml", raw(b"Content-Type: multipart/mixed; boundary=a", body))[0].text == "lens"


def test_attachments_are_read_under_their_names(read_all):
    letter = docx.Document()
    letter.add_heading("Terms", 1)
    letter.add_paragraph("warranty")
    letter.save(saved := io.BytesIO())
    mail = attach(message(), "devis é.docx", saved.getvalue())
    attach(mail, "parts.csv", b"id,part,note\nX17,gasket,worn right through\n")
    attach(mail, "photo.png", PNG)
    attach(mail, "broken.pdf", b"%PDF-1.4")
    mail.add_attachment(attach(message("Older", "thermostat"), "a.txt.gz", gzip.compress(b"flue")))
    mail.add_attachment(BASE64.encode(), "application", "pgp-signature", filename="signature.asc")
    document, image, broken = read_all("a.eml", bytes(mail))
    for word in ("valve", "warranty", "X17", "gasket", "worn", "thermostat", "flue"):
        assert document.text.count(word) == 1
    assert len(document.text) < 250
    outline = [(each.level, each.text) for each in document.headings]
    assert outline[:3] == [(1, "devis é.docx"), (2, "Terms"), (1, "parts.csv")]
    assert outline[3:] == [(1, "photo.png"), (1, "broken.pdf"), (1, "Older"), (2, "a.txt.gz")]
    assert all(document.text.startswith(each.text, each.start) for each in document.headings)
    assert "an image" in image.text
    assert "broken.pdf" in broken.text


@pytest.mark.parametrize("as_file", [False, True])
def test_forwarding_has_a_limit(read_all, monkeypatch, as_file):
    monkeypatch.setattr(limits, "MESSAGE_NESTING", 2)
    mail = message(body="innermost")
    for _ in range(3):
        inner, mail = mail, message(body="outer")
        attach(mail, "a.eml", bytes(inner)) if as_file else mail.add_attachment(inner)
    document, *notices = read_all("a.eml", bytes(mail))
    assert document.text.count("outer") == 3
    assert "innermost" not in document.text
    assert "over 2 messages" in notices[0].text


def test_attachments_share_a_limit(read_all, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_SIZE", 1000)
    mail = message()
    for word in ("one", "two", "six"):
        attach(mail, "a.txt", f"{word} ".encode() * 150)
    document, *notices = read_all("a.eml", bytes(mail))
    assert "one" in document.text
    assert "two" not in document.text
    assert "over the limit" in notices[0].text


def test_signed_and_encrypted_mail(read_all):
    signed = (
        "-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA1\n\nlens\n-----BEGIN PGP SIGNATURE-----\n"
        f"Version: GnuPG v1.4\n\n{BASE64}=Ab1d\n-----END PGP SIGNATURE-----\n"
    )
    assert read_all("a.eml", bytes(message(body=signed)))[0].text == "lens"
    sealed = raw(b"Subject: Secret\nContent-Type: application/pkcs7-mime", BASE64.encode())
    document, notice = read_all("a.eml", sealed)
    assert (document.title, document.text) == ("Secret", "")
    assert "S/MIME" in notice.text


@pytest.mark.parametrize("name", ["Inbox", "All mail.mbox", "2024.txt.gz", "Work.old", "-"])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_a_mailbox_has_a_document_for_each_message(read, name, line_end):
    body = ">From here\n\nFrom Mon 10:00 on\nRoom: 4\nWho: all"
    data = mbox(message("One", body), message("Two")).replace(b"\n", line_end)
    one, two = read(name, gzip.compress(data) if name.endswith(".gz") else data)
    assert (one.title, one.text, two.title) == ("One", body[1:], "Two")
    assert one.id != two.id


def test_separators_are_found_across_chunks(read):
    template = raw(b"Subject: %d", b"%b")
    data = mbox(*(template % (n, b"lens " * (n % 23)) for n in range(1000)))
    assert [(each.title, len(each.text.split())) for each in read("Inbox", data)] == [
        (str(n), n % 23) for n in range(1000)
    ]


def test_ids_outlast_deletions_and_flags(read):
    one, two, three = (message(subject, **{"Message-ID": "<same@a>"}) for subject in "123")
    before = [each.id for each in read("Inbox", mbox(one, two, two, three))]
    three["Status"] = "RO"
    two["X-Mozilla-Status"] = "0009"
    assert len(before) == 3
    assert [each.id for each in read("Inbox", mbox(two, three))] == before[2:]
    assert [each.id for each in read("Inbox", mbox(three))] == before[2:]


def test_a_bad_message_costs_only_itself(read, monkeypatch):
    monkeypatch.setattr(limits, "MESSAGE_SIZE", 100_000)
    level = b"Content-Type: multipart/mixed; boundary=%d\n\n--%d\n"
    deep = b"To: a@b\n" + b"".join(level % (n, n) for n in range(150))
    large, nested, good = read("Inbox", mbox(raw(b"To: a@b", b"lens " * 50_000), deep, message()))
    assert large.reason.startswith("message 1: over the limit")
    assert nested.reason.startswith("message 2: has parts nested")
    assert good.title == "Boiler"


def test_a_maildir(tmp_path):
    wanted = [".Sent/cur/1700000001.M1.host", "cur/1700000002.M2.host", "new/1700000003.M3.host"]
    others = ["tmp/1700000004.M4.host", "dovecot-uidlist", ".Sent/tmp/1", ".Sent/dovecot.index"]
    for name in (*wanted, *others, ".notmuch/a"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("Subject: Boiler\n\nlens")
    assert [(each.id, each.title, each.names) for each in read_sources([tmp_path])] == [
        (str(tmp_path / name), "Boiler", ()) for name in wanted
    ]


@pytest.mark.parametrize(
    ("name", "wrap"),
    [
        ("1.emlx", lambda data: b"%d  \n%b<plist><key>flags</key></plist>" % (len(data), data)),
        ("a.eml", lambda data: data.decode().encode("utf-16")),
        ("a.eml", lambda data: data.decode().encode("utf-16-be")),
        ("a.eml", lambda data: b"\xef\xbb\xbf\n" + data),
        ("a.eml", lambda data: ENVELOPE + data),
        ("saved.txt", lambda data: data),
    ],
)
def test_ways_to_save_a_message(read, tmp_path, name, wrap):
    [mail] = read(name, wrap(bytes(message())))
    assert mail == Document(str(tmp_path / name), "The valve leaks.", "Boiler", mail.metadata, True)


@pytest.mark.parametrize("name", ["a.mht", "a.doc"])
def test_a_saved_web_page(read, name):
    page = EmailMessage()
    page["From"] = "<Saved by Blink>"
    page.set_content("<title>Eye</title><h2>Lens</h2>retina", subtype="html")
    page.add_related("p {color: red}", subtype="css", headers=["Content-Location: a.css"])
    page.add_related(PNG, "image", "png", headers=["Content-Location: a.png"])
    for part in page.iter_parts():
        del part["Content-Disposition"]
    [document] = read(name, bytes(page))
    assert (document.title, document.text, document.metadata) == ("Eye", "Lens\n\nretina", {})


def test_prose_in_the_headers_is_kept(read):
    assert read("a.txt", raw(b"Abstract: on\n eyes"))[0].text == "on eyes\n\nlens"


def test_a_patch(read, tmp_path):
    diff = "---\n+    mend(valve)\nGIT binary patch\nliteral 9\nQcmZQzWMT#Y01f~L\n\n-- \n2.39"
    start = b"From " + b"a1" * 20 + b" Mon Sep 17 00:00:00 2001\n"
    [patch] = read("0001.patch", start + bytes(message("[PATCH] Mend", diff)))
    assert (patch.id, patch.title) == (str(tmp_path / "0001.patch"), "[PATCH] Mend")
    assert "mend(valve)" in patch.text
    assert "QcmZ" not in patch.text


@pytest.mark.parametrize(
    "text",
    [
        "From here to there\nStep: one\nStep: two",
        "From Mon 10:00 in 2024\nRoom: 4\nWho: all",
        "Subject: Boiler\n\nThe valve leaks.",
        "From: Ann\nTo: Bo\nDate: 3 May\nSubject: Boiler\n\nThe valve leaks.",
    ],
)
def test_notes_and_memos_are_not_mail(read, text):
    [document] = read("notes", text)
    assert not isinstance(document, Skipped)
    assert (document.title, document.text) == ("notes", text)
