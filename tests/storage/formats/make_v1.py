"""Write the format 1 fixtures that are missing. Those that exist never change.

This runs only against the released commit a1c4a5b, whose internals it uses, and no test imports it.
With a checkout of that commit in RELEASE:

    PYTHONPATH=RELEASE python tests/storage/formats/make_v1.py

A fixture is an index, what the release answered about it (expected.json), and any sources that a
test reads again.
"""

import json
import shutil
import sys
from dataclasses import asdict
from pathlib import Path
from unittest import mock

from lsi import Index
from lsi.indexing import upkeep
from lsi.storage.catalog import FORMAT_VERSION
from tests.sources.samples import pdf
from tests.support import sample

SOURCES = Path("/tmp/lsi-fixture")  # A path that says nothing of anyone's machine.

GERMAN = {
    "Bäckerei": "Der Bäcker backt früh am Morgen Brötchen, und die Straße duftet nach Brot.",
    "Mühle": "Die Mühle am Fluss mahlt das Getreide zu Mehl für Brot und Brötchen.",
    "Kuchen": "Für den Kuchen braucht der Bäcker Mehl, Äpfel und süße Sahne.",
    "Brücke": "Eine große Brücke führt die Straße über den Fluss zu den Häusern.",
    "Altstadt": "Die Häuser der Altstadt stehen an engen Straßen, und ein Haus hat grüne Türen.",
    "Hochwasser": "Im Frühling steigen die Flüsse, und das Wasser erreicht Brücken und Häuser.",
    "Obstgarten": "Im Frühling blühen die Bäume, und im Herbst trägt jeder Baum Äpfel.",
    "Wald": "Vögel nisten in den Bäumen, und Füchse trinken das Wasser am Fluss.",
}


def basic(folder):
    """A file in passages, metadata, pending documents and a removal."""
    queries = ["cloudy lens", "molten lava", "blocked artery"]
    book = write("book.txt", "\n\n".join(d["text"] for d in sample()))
    with Index.create(folder / "index", rank=6) as index:
        index.add(sample())
        index.add_files(book)
        with changes_left_pending():
            index.add(sample("more"))
            index.remove(["eye-1"])
        return {
            "ids": index.ids(),
            "s": index.factors.s.tolist(),
            "lsi": dict(zip(queries, index.rank(queries, 3, "lsi"), strict=True)),
        }


def files(folder):
    """Each file is read wrongly without its flags. One is skipped, and three documents are gone."""
    header = "id,code,label,text,remedy\n"
    kept = "1,T-1,Printer,not this,Clear the paper tray\n2,T-2,Screen,not this,Change the cable\n"
    tickets = write("tickets.csv", header + kept + "3,T-3,Mouse,not this,Change the battery\n")
    russian = write("russian.txt", "Чай и хлеб\n", "koi8-r")
    bare = write("bare.csv", "title,text\nKettle,Boil the water for tea\n")
    prose = " ".join(d["text"] for d in sample()[:16])
    long = write("long.jsonl", lines({"id": "long-1", "text": prose}))
    named = write("named.jsonl", lines({"id": "a", "text": "A spare cable for the printer"}))
    # The second numbers its rows as the first does, so its ids get its path without any flag.
    first = write("first.jsonl", numbered("Paper jams", "Loose cable", "Flat battery"))
    second = write("second.jsonl", numbered("Green tea", "Hard water", "Brown bread"))
    empty = write("empty.txt", "")
    deleted = write("deleted.txt", "A note about the printer that was thrown away\n")
    shrunk = write("shrunk.jsonl", lines(*sample()[:2]))

    with Index.create(folder / "index", rank=4) as index:
        index.add_files(tickets, id_field="code", title_field="label", text_fields=["remedy"])
        index.add_files(russian, encoding="koi8-r")
        index.add_files(bare, header=False, text_fields=["column 2"])
        index.add_files(long, split=True)
        index.add_files(named, path_ids=True)
        index.add_files([first, second, empty, deleted, shrunk])
        write(tickets.name, header + kept)
        write(shrunk.name, lines(sample()[0]))
        deleted.unlink()
        assert index.add_files(SOURCES).gone == 3
        shutil.copytree(SOURCES, folder / "sources")
        return answers(
            index,
            words=["printer cable", "tea", "хлеб"],
            queries=['"paper tray"', "batt*", "title:printer", "cable NOT printer"],
            filters=[("lens", "year>=2000"), ("cable", "id=2")],
        )


def passages(folder):
    """Long texts that are cited by line, by page, and not at all."""
    texts = [d["text"] for d in sample()]
    sections = [f"## {d['title']}\n\n{d['text']}" for d in sample()[:15]]
    front_matter = "---\ntitle: Field guide\ntags: [nature, body]\nyear: 2020\n---\n"
    write("guide.md", front_matter + "# Observations\n\n" + "\n\n".join(sections) + "\n")
    write("note.md", "---\ntags: [kitchen]\n---\n# Tea\n\nBoil the water and warm the pot.\n")
    write("book.txt", "\n\n".join([*texts[8:], "The last line mentions a wombat."]) + "\n")
    pages = ["The lens bends light.", "Lava cools into rock.", "A numbat has a small heart."]
    (SOURCES / "atlas.pdf").write_bytes(pdf(*pages, title="Small atlas"))
    with Index.create(folder / "index", rank=4) as index:
        index.add_files(SOURCES)
        index.add([{"id": "essay", "text": " ".join(texts[4:20])}], split=True)
        return answers(
            index,
            words=["cloudy lens", "lava", "heart"],
            queries=['"bends light"', "womb*", "title:atlas", "tags:kitchen", "lens AND numbat"],
            filters=[("water", "tags=kitchen"), ("lens", "tags=body"), ("lens", "year=2020")],
            cited=["wombat", "numbat", "myopia"],
        )


def german(folder):
    documents = [
        {"id": title.lower(), "title": title, "text": text, "ort": "Köln" if n % 2 else "Zürich"}
        for n, (title, text) in enumerate(GERMAN.items())
    ]
    with Index.create(folder / "index", rank=4, language="de") as index:
        index.add(documents)
        return answers(
            index,
            words=["häuser", "straße", "brot mehl", "bäume"],
            queries=['"große brücke"', "bäck*", "title:mühle", "ort:köln", "haus", "baum"],
            filters=[("fluss", "ort=Köln"), ("äpfel", "ort!=Köln")],
        )


def porter(folder):
    return with_settings(folder, stemmer="porter", weighting="tf-idf", method="zha-simon")


def unstemmed(folder):
    return with_settings(folder, stemmer="none", weighting="counts", method="fold-in", repair=False)


def with_settings(folder, **settings):
    """Two writes, so that the method has been at work."""
    # Porter gives "generous" and "general" one stem. Snowball does not.
    extra = [
        {"id": "gift", "text": "A generous gift of two telescopes."},
        {"id": "rule", "text": "The general rule for a telescope."},
    ]
    with Index.create(folder / "index", rank=4, **settings) as index:
        index.add(sample()[:12])
        index.add(sample()[12:14] + extra)
        return answers(
            index,
            words=["cloudy lens", "blood", "telescopes"],
            queries=['"near vision"', "ret*", "title:lens", "generous", "telescopes"],
            filters=[("light", "year<2000"), ("blood", "topic!=eye")],
        )


def pending(folder):
    """Additions, replacements and removals that the factors have not yet taken in."""
    replacement = {"id": "eye-2", "text": "A surgeon replaces the cloudy lens.", "year": 2024}
    with Index.create(folder / "index", rank=4) as index:
        index.add(sample()[:14])
        with changes_left_pending():
            index.add(sample()[14:17])
            index.add([replacement, {"id": "brief", "text": "An echidna with a clear lens."}])
            index.add([{"id": "twice", "text": "A platypus in dim light."}])
            index.add([{"id": "twice", "text": "A bilby in dim light."}])
            index.remove(["eye-5", "brief"])
        return answers(
            index,
            words=["cloudy lens", "dim light", "surgeon", "blood"],
            queries=['"cloudy lens"', "bil*", "title:cataract", "myopia", "echidna", "platypus"],
            filters=[("lens", "year>=2020"), ("lens", "topic=eye")],
        )


def answers(index, *, words, queries, filters, cited=()):
    """``words`` are ranked. Of ``queries`` and ``filters``, only the documents found are kept."""
    selections = []
    for query, where in [(query, None) for query in queries] + filters:
        hits = index.search(query, 100, "bm25", where=where)
        selections.append({"query": query, "where": where, "ids": sorted(h.id for h in hits)})
    rankings = [
        {"query": query, "mode": mode, "scores": dict(index.rank([query], 4, mode)[0])}
        for query in words
        for mode in ("lsi", "bm25")
    ]
    citations = [
        {"query": word, "id": hit.id, "page": hit.page, "line": hit.line}
        for word in cited
        for hit in index.search(word, 100, "bm25")
    ]
    return {
        "info": asdict(index.info()),
        "s": index.factors.s.tolist(),
        "documents": [asdict(document) for document in index.documents()],
        "rankings": rankings,
        "selections": selections,
        "citations": citations,
    }


def changes_left_pending():
    """As they are in a large index."""
    return mock.patch.multiple(upkeep, _LARGE_INDEX=0, _MAX_PENDING=1)


def write(name, text, encoding="utf-8"):
    (SOURCES / name).write_bytes(text.encode(encoding))
    return SOURCES / name


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def numbered(*texts):
    return lines(*({"id": number, "text": text} for number, text in enumerate(texts, 1)))


FIXTURES = {
    "v1": basic,
    "v1-files": files,
    "v1-passages": passages,
    "v1-german": german,
    "v1-porter": porter,
    "v1-unstemmed": unstemmed,
    "v1-pending": pending,
}


def main():
    if FORMAT_VERSION != 1:
        sys.exit("this lsi does not write format 1: put a checkout of a1c4a5b on PYTHONPATH")
    for name, make in FIXTURES.items():
        folder = Path(__file__).with_name(name)
        if folder.exists():
            continue
        SOURCES.mkdir()
        try:
            expected = make(folder)
        finally:
            shutil.rmtree(SOURCES)
        text = json.dumps(expected, indent=1, ensure_ascii=False)
        (folder / "expected.json").write_text(text + "\n", encoding="utf-8")
        (folder / "index/write.lock").unlink(missing_ok=True)


if __name__ == "__main__":
    main()
