import base64
import json
import random

import pytest

PICTURE = base64.b64encode(random.Random(0).randbytes(300)).decode()


def notebook(*cells, **metadata):
    return json.dumps({"nbformat": 4, "metadata": metadata, "cells": cells}, indent=1)


def markdown(source, **more):
    return {"cell_type": "markdown", "source": source, **more}


def code(source, *outputs):
    return {"cell_type": "code", "source": source, "outputs": outputs}


def stream(text):
    return {"output_type": "stream", "name": "stdout", "text": text}


def result(**forms):
    data = {name.replace("_", "/"): value for name, value in forms.items()}
    return {"output_type": "execute_result", "data": data}


def test_cells_and_headings(read):
    cells = markdown(["# Boiler\n", "Notes"]), code("# comment"), markdown("<h2>Pump</h2>Seal")
    [document] = read("a.ipynb", notebook(*cells))
    assert document.text == "# Boiler\nNotes\n\n# comment\n\n## Pump\nSeal"
    assert document.title == "Boiler"
    assert document.headings == ((0, 1, "Boiler"), (document.text.index("## "), 2, "Pump"))
    assert read("a.ipynb", notebook(*cells, title="Stated"))[0].title == "Stated"


def test_format_3(read):
    output = {"output_type": "pyout", "text": ["42"], "png": PICTURE}
    cells = [
        {"cell_type": "heading", "level": 2, "source": ["Boiler"]},
        {"cell_type": "code", "input": ["first", "second"], "outputs": [output]},
    ]
    [document] = read("a.ipynb", json.dumps({"nbformat": 3, "worksheets": [{"cells": cells}]}))
    assert document.text == "Boiler\n\nfirst\nsecond\n\n42"
    assert document.headings == ((0, 2, "Boiler"),)


def test_pictures_and_tags_are_not_words(read):
    source = (
        f"![a pump](data:image/png;base64,{PICTURE}) ![image.png](attachment:image.png)"
        f'<img src="data:image/png;base64,{PICTURE}"> <font color="red">hot</font> `<br>`'
    )
    cell = markdown(source, attachments={"image.png": {"image/png": PICTURE}})
    assert read("a.ipynb", notebook(cell))[0].text.split() == ["a", "pump", "hot", "`<br>`"]


@pytest.mark.parametrize(
    ("outputs", "text"),
    [
        ([stream("\x1b[1;31mred\x1b[0m")], "red"),
        ([stream("10%\r"), stream("done\n")], "done"),
        ([stream("a line of a log\n")] * 500, ""),
        ([stream(PICTURE)], ""),
        ([stream("half \ud83d")], "half \ufffd"),
        ([result(text_plain="<Figure size 640x480>", image_png=PICTURE)], ""),
        ([result(text_plain="<IPython.HTML object>", text_html="<b>bold</b>")], "bold"),
        ([result(text_plain="once", text_html="<b>once</b>")], "once"),
        ([{"ename": "KeyError", "evalue": "pump", "traceback": ["no"]}], "KeyError: pump"),
    ],
)
def test_only_short_text_output_is_read(read, outputs, text):
    [document] = read("a.ipynb", notebook(code("run()", *outputs)))
    assert document.text == f"run()\n\n{text}".strip()


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ('{"cells": [\n<<<<<<< HEAD', "line 2"),
        ("[1]", "not a notebook"),
        ('{"cells": [7, {"source": null, "outputs": 7}]}', "empty"),
        pytest.param("[" * 100_000, "nested over", id="deep"),
    ],
)
def test_skips(read, content, reason):
    assert reason in read("a.ipynb", content)[0].reason
