"""The fragments that each format is made of, and how a file is made around a run of them.

Random bytes seldom get past a reader's first check. Fragments in random order reach all of it.
"""

import io
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import orjson


class Grammar(NamedTuple):
    """``wrap`` makes the content of a file called ``name`` from some of the ``fragments``."""

    name: str
    wrap: Callable[[str], str | bytes]
    fragments: list[str]


def fragments(listed):
    """Those between the ¦ signs, and what may come anywhere."""
    return [*listed.split("¦"), "lens", " ", "\n", "1", "é"]


def within(template):
    return lambda body: template.replace("…", body)


def archive(parts):
    def wrap(body):
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as package:
            for name, template in parts.items():
                package.writestr(zipfile.ZipInfo(name), template.replace("…", body))
        return data.getvalue()

    return wrap


def notebook(body):
    outputs = [
        {"output_type": "stream", "text": body},
        *({"data": {kind: body}} for kind in ("text/plain", "text/markdown", "text/html")),
    ]
    cell = {"cell_type": "markdown", "source": body, "outputs": outputs}
    return orjson.dumps({"cells": [cell], "metadata": {"title": body}})


# Python refuses to read an integer of over 4,300 digits.
HUGE = "9" * 4400
BASE64 = "QWxsIHRoZSB3b3JsZCdzIGEgc3RhZ2UsIGFuZCBhbGwgdGhlIG1lbiBhbmQgd29t"

TABLE = fragments(f'id¦text¦title¦tags¦,¦;¦\t¦|¦"¦""¦,"¦\r¦\0¦sep=¦-¦.¦#¦<br>¦<a ¦[\'¦{BASE64}')
JSON = fragments(
    '{¦}¦[¦]¦,¦:¦"¦\\¦"id":¦"text":¦"tags":¦"metadata":¦"fields":¦"a"¦{"text":"a"}¦{"$oid":¦null'
    f'¦NaN¦1e999¦"\\ud800"¦89014103211118510720¦{HUGE}'
)
YAML = fragments(
    'title: ¦tags: ¦a: ¦- ¦? ¦[¦]¦{¦}¦,¦&a ¦*a¦!¦!!int ¦|¦>¦#¦"¦\'¦\\¦"\\ud800"¦"\\UFFFFFFFF"'
    f"¦%YAML ¦%¦---¦...¦\t¦\0¦1.5¦89014103211118510720¦{HUGE}"
)
TOML = fragments(
    'title = ¦a = ¦a.¦[¦]¦[a]¦[[a]]¦{¦}¦,¦"¦"""¦\'¦\\¦#¦2024-05-31¦T09:30:00¦09:30:00¦+01:00'
    f"¦nan¦0x¦89014103211118510720¦{HUGE}"
)
MARKUP = fragments("#¦# ¦=¦---¦```¦`¦~~~¦*¦_¦[¦]¦(¦)¦![¦<¦>¦<!--¦.. ¦::¦:¦|¦\\¦&#¦+++¦\t")
HTML = fragments(
    "<¦>¦/>¦</¦<div¦<div>¦</div>¦<div/>¦<p>¦<b>¦</b>¦<a ¦<li>¦<dd>¦<table>¦<td>¦<svg>¦<h1>¦</h1>"
    '¦<main>¦<title>¦<script>¦<!--¦-->¦<dialog>¦<p hidden>¦<i style="display:none¦/*¦"¦=¦<meta '
    f"¦charset=¦<template>¦<select>¦<frameset>¦<form>¦<button>¦&#¦&#0;¦\0¦\u2029¦{HUGE}"
)
XML = fragments(
    '<¦>¦/>¦<a>¦</a>¦<a/>¦<a b="¦"¦<p>lens</p>¦<title>lens</title>¦<x>lens</x>¦<![CDATA[¦]]>¦<!--'
    f"¦-->¦<!DOCTYPE ¦[¦<!ENTITY ¦<?¦&¦;¦&#¦&amp;#¦&eacute;¦&lt;p&gt;¦&lt;¦ab ¦'¦{HUGE}"
)
TREC = fragments(
    f"<DOC>¦</DOC>¦<DOCNO>¦</DOCNO>¦<DOCID>¦<TITLE>¦</TITLE>¦<HL>¦<!--¦-->¦<¦>¦&#¦{HUGE}"
)
ENCODED = fragments(
    "-----BEGIN A-----¦-----END A-----¦Comment:¦data:a¦;base64,¦begin 644 a\n¦end¦with BinHex 4.0)"
    f"¦:¦GIT binary patch\n¦literal 1\n¦=¦>¦\\n¦\f¦A¦0a¦M{'!' * 60}\n¦{BASE64}"
)
RTF = fragments(
    "{¦}¦\\¦\\par ¦\\*¦\\u¦\\uc¦-¦\\'e9¦\\'¦\\bin¦\\f1¦\\fcharset¦\\cpg¦\\ansicpg¦\\s1¦\\fonttbl"
    "¦\\stylesheet ¦\\info¦\\title ¦\\footnote ¦\\header ¦\\pict ¦\\outlinelevel¦\\deleted ¦\\upr"
    "¦\\sn ¦\\sv ¦\\u55357¦65001¦932¦9999999999¦heading 1;"
)
MAIL_HEADERS = fragments(
    "\nTo: ¦\nSubject: ¦\nDate: ¦\nReceived: ;¦\nContent-Type: text/plain"
    "¦\nContent-Type: multipart/a¦=?utf-7?q?+2AA-?="
    "¦\nContent-Disposition: attachment¦; charset=¦; charset*=¦; boundary=¦; boundary*=¦; name*=¦*"
    "¦; filename=¦; filename*0*=¦; format*=¦utf-8''¦utf-7¦idna''¦undefined¦%ff¦%00"
    f'¦=?¦?b?¦?q?¦?=¦a@b¦<¦>¦(¦)¦"¦\\¦,¦;¦:¦\0¦\n ¦1 Jan 2024 09:30 ¦+9999¦{HUGE}'
)
MAIL_BODY = fragments(
    "\n--a\n¦\n--b\n¦\n--a--\n¦--¦\n\n¦\r¦>¦<html>¦<param>¦=¦begin 644 a\n"
    "¦Content-Type: text/html\n"
    "¦Content-Type: multipart/alternative; boundary=b\n¦Content-Type: multipart/mixed\n"
    "¦Content-Type: message/rfc822\n¦Content-Type: message/delivery-status\n"
    "¦Content-Type: text/enriched; format=flowed\n¦Content-Type: text/csv; name=a.csv\n"
    "¦Content-Transfer-Encoding: base64\n¦Content-Transfer-Encoding: x-uue\n¦From ¦>From "
    f"¦\nFrom a@b Mon Jan 1 09:30:00 2024\nTo: a@b\n¦{BASE64}"
)
NOTEBOOK_TEXT = fragments(
    "`¦```¦![¦]¦(¦)¦<¦>¦<h1¦<h1>¦<style¦<a b=¦<p>¦# ¦\x1b¦\x1b[¦\x1b]¦\r¦(value=¦untitled¦-¦.png"
)
NOTEBOOK_JSON = fragments(
    '{¦}¦[¦]¦,¦null¦{"source":"a"},'
    '¦{"cell_type":"heading","source":"a","level":'
    '¦{"outputs":[¦{"ename":'
    f'¦{{"data":¦"\\ud800"¦true¦89014103211118510720¦{HUGE}'
)
CHAPTER = fragments(
    "<¦>¦/>¦<a ¦<a:¦<sup>¦<aside ¦<p>¦<h1>¦<title/>¦noteref¦<![CDATA[¦<!DOCTYPE ¦&¦&#¦\0¦<?xml "
    '¦encoding="¦utf-16"¦utf-7"'
)

MESSAGE = "From: a@b\nContent-Type: multipart/mixed; boundary=a\n\n--a\n…"
BOOK = {
    "META-INF/container.xml": '<container><rootfile full-path="a.opf"/></container>',
    "a.opf": '<package><item id="a" href="a.html"/><itemref idref="a"/></package>',
    "a.html": "…",
}

GRAMMARS = {
    "csv": Grammar("a.csv", within("…"), TABLE),
    "csv rows": Grammar("a.csv", within("id,text,tags,note\n1,lens,a,…"), TABLE),
    "guessed table": Grammar("a.txt", within("id\ttext\n…"), TABLE),
    "json": Grammar("a.json", within("…"), JSON),
    "json lines": Grammar("a.jsonl", within('{"text":"lens","a":…}'), JSON),
    "yaml": Grammar("a.md", within("---\na: …\n---\nlens"), YAML),
    "toml": Grammar("a.md", within("+++\nb = …\n+++\nlens"), TOML),
    "markdown": Grammar("a.md", within("…"), MARKUP),
    "rst": Grammar("a.rst", within("…"), MARKUP),
    "html": Grammar("a.html", within("…"), HTML),
    "xml": Grammar("a.xml", within("<r>…</r>"), XML),
    "trec": Grammar("a.trec", within("<DOC><DOCNO>1</DOCNO>…</DOC>"), TREC),
    "encoded": Grammar("a.txt", within("…"), ENCODED),
    "rtf": Grammar("a.rtf", within("{\\rtf1 …}"), RTF),
    "mail headers": Grammar("a.eml", within("From: …\n\n--lens\n"), MAIL_HEADERS),
    "mail body": Grammar("a.eml", within(MESSAGE), MAIL_BODY),
    "mbox": Grammar("a.mbox", within(f"From a@b Mon Jan 1 09:30:00 2024\n{MESSAGE}"), MAIL_BODY),
    "notebook text": Grammar("a.ipynb", notebook, NOTEBOOK_TEXT),
    "notebook": Grammar("a.ipynb", within('{"cells":[…{}]}'), NOTEBOOK_JSON),
    "chapter": Grammar("a.epub", archive(BOOK), CHAPTER),
}
