import math

import pytest

from lsi.server import document_map
from tests.support import topical


def test_the_distance_from_the_centre_gives_the_cosine(client):
    hits = client.get("/api/search", q="lens of the eye", mode="lsi").json["hits"]
    chart = client.get("/page/map", q="lens of the eye", hit=[hit["id"] for hit in hits]).json
    angles = [math.hypot(point["x"], point["y"]) * math.pi / 2 for point in chart["hits"]]
    assert chart["centred"]
    assert list(map(math.cos, angles)) == pytest.approx([hit["cosine"] for hit in hits], abs=1e-3)


def test_the_overview_keeps_topics_apart(serve):
    documents = topical(30, topics=2, length=200)
    chart = serve(documents).get("/page/map").json
    sides = {point["id"]: point["x"] > 0 for point in chart["sample"]}
    pairs = {(d["text"].count("t0w") > 100, sides[d["id"]]) for d in documents}
    assert pairs in ({(True, True), (False, False)}, {(True, False), (False, True)})


def test_the_sample_is_bounded(serve, monkeypatch):
    monkeypatch.setattr(document_map, "SAMPLE_SIZE", 20)
    assert len(serve(topical(50)).get("/page/map").json["sample"]) == 20
