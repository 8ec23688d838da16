import gzip

from lsi import Index


def test_a_stream_that_ends_too_soon_is_not_taken_for_ctrl_d(lsi, monkeypatch):
    cut_off = gzip.compress(b"lens")[:-9]
    monkeypatch.setattr(Index, "open", lambda folder: gzip.decompress(cut_off))
    error = lsi("info").error
    assert "that gzip was reading ended too soon" in error
    assert "end-of-stream marker" in error
