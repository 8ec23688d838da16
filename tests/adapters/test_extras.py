"""Without its extra, an adapter says how to install it."""

import importlib
import sys

import pytest

from lsi.errors import MissingExtraError


def hide(monkeypatch, package, adapter):
    monkeypatch.delitem(sys.modules, adapter, raising=False)
    for name in [package, *(name for name in sys.modules if name.startswith(f"{package}."))]:
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.parametrize(
    ("extra", "package"), [("langchain", "langchain_core"), ("pyterrier", "pyterrier")]
)
def test_an_import_gives_the_command(monkeypatch, extra, package):
    hide(monkeypatch, package, f"lsi.{extra}")
    with pytest.raises(MissingExtraError) as raised:
        importlib.import_module(f"lsi.{extra}")
    assert f'pip install ".[{extra}]"' in str(raised.value)


def test_lsi_mcp_gives_the_command(monkeypatch, lsi):
    hide(monkeypatch, "mcp", "lsi.mcp")
    assert 'pip install ".[mcp]"' in lsi("mcp").error
