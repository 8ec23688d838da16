import pytest

from lsi.text.headings import guess_headings

PROSE = "The lens is clear and round."


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "eye(1)\n======\n\nNAME\n----\nx\n\n[[a]]\nIris\n~~~~~\n",
            ["1 eye(1)", "2 NAME", "3 Iris"],
        ),
        ("=====\n2.4.1\n=====\n\nFixes\n^^^^^\n- x", ["1 2.4.1", "4 Fixes"]),
        ("水晶体\n======\n", ["1 水晶体"]),
        (f"# Eye\n## The `lens`\n{PROSE}\n\n```\n\n# code\n\n```", ["1 Eye", "2 The lens"]),
        ("## 1.2\n\n- fixed a crash\n\n## 1.1\n\n- added tabs", ["2 1.2", "2 1.1"]),
        (f"= Eye\n\n== Lens ==\n\n{PROSE}\n\n----\n# Not this\n----\n", ["1 Eye", "2 Lens"]),
        ("# 眼\n\n水晶体は光を集めます。", ["1 眼"]),
    ],
)
def test_headings_are_found_at_the_start_of_their_lines(text, expected, newline):
    text = text.replace("\n", newline)
    headings = guess_headings(text)
    assert [f"{each.level} {each.text}" for each in headings] == expected
    for start, _, words in headings:
        assert start == 0 or text[start - 1] == "\n"
        assert words in text[start:].splitlines()[0].replace("`", "")


@pytest.mark.parametrize(
    "text",
    [
        "",
        PROSE,
        f"#!/bin/sh\n\n# Setup\n\n{PROSE}",
        "# Helpers\n\ndef focus(lens):\n    pass\n\n# Main\n\nfocus(1)",
        "# Build\nRUN make all the things\n\n# Port\nPort 22",
        "# Tasks\n- name: install the lens",
        f"# Copyright Ann\n# All rights reserved\n\n{PROSE}",
        f"Regards\n{'-' * 60}\n{PROSE}",
        f"{PROSE}\nand so\n------\n",
        "Name     Size\n-------------\nlens     4",
        "Run:\n\n------------\ngit checkout\n------------\n",
        'def f():\n    """\n\n    Returns\n    -------\n',
        "=== RUN TestLens\n--- PASS: TestLens",
    ],
)
def test_comments_rules_and_tables_are_not_headings(text):
    assert guess_headings(text) == ()
