"""A short run of scripts/load.py, and proof that its verdict can go against the server."""

import json
import sys
from itertools import pairwise

import load
import pytest

from lsi import Index
from tests.support import SAMPLE, fingerprint, topical


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    """The first search that the clients ask for, their replies, and the commits."""
    folder = tmp_path_factory.mktemp("load") / "index"
    with Index.create(folder, rank=20) as index:
        index.add(topical(200))
        search = load.Plan.of(index).requests()[0]
    return search, *load.run(folder, seconds=0)


def verdict(outcome, answer, during, status=200):
    """The faults of one answer to the search, given while the commit ``during`` was being made."""
    search, _, commits = outcome
    reply = load.Reply(search, during.began, during.returned, status, json.dumps(answer).encode())
    return " ".join(load.faults([reply], commits))


def test_each_answer_is_from_one_commit(outcome):
    _, replies, commits = outcome
    assert list(load.faults(replies, commits)) == []
    assert [commit.kind for commit in commits[1:]] == ["add", "replace", "remove"]
    sizes = [commit.answers["/api/info?"]["documents"] for commit in commits]
    assert sizes == [204, 210, 210, 204]
    for commit in commits[1:]:
        assert any(r.sent < commit.returned and commit.began < r.received for r in replies)


def test_the_table_keeps_slow_requests_apart(outcome):
    _, replies, commits = outcome
    rows = [line.strip("| ").split(" | ") for line in load.table(replies, commits).splitlines()]
    counts = {name: int(count.replace(",", "")) for name, count, *_ in rows[2:]}
    assert counts["Quick requests"] + counts["Slow requests"] == len(replies)
    assert abs(counts["Slow requests"] - len(replies) / load.SLOW_EVERY) < load.CLIENTS
    assert counts["Commits that replace"] == 1


def test_a_mixture_of_two_commits_is_caught(outcome):
    search, _, commits = outcome
    for before, after in pairwise(commits):
        old, new = before.answers[search.target], after.answers[search.target]
        assert verdict(outcome, old, after) == verdict(outcome, new, after) == ""
        pairs = zip(old["hits"], new["hits"], strict=True)
        old_scores = [{**hit, "score": earlier["score"]} for earlier, hit in pairs]
        one_old_hit = [old["hits"][0], *new["hits"][1:]]
        for hits in (old_scores, one_old_hit):
            assert "no one commit" in verdict(outcome, {**new, "hits": hits}, after)


def test_an_answer_from_a_superseded_commit_is_caught(outcome):
    search, _, commits = outcome
    answer = commits[0].answers[search.target]
    assert "commit 0, which was not the latest" in verdict(outcome, answer, commits[2])


def test_an_error_is_caught(outcome):
    assert "status 503" in verdict(outcome, {"error": "locked"}, outcome[2][1], status=503)


def test_a_missing_index_is_one_line(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", ["load.py", "-i", str(tmp_path)])
    with pytest.raises(SystemExit, match="error: there is no index"):
        load.main()


@pytest.mark.long
@pytest.mark.parametrize("copies", [False, True])
def test_the_command_changes_only_an_index_of_its_own(folder, copies, monkeypatch, capsys):
    source = ["-i", str(folder)] if copies else [str(SAMPLE / "docs.jsonl")]
    monkeypatch.setattr(sys, "argv", ["load.py", *source, "--seconds", "3"])
    before = fingerprint(folder)
    load.main()
    assert "each from one commit" in capsys.readouterr().out
    assert fingerprint(folder) == before
