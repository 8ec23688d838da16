"""Small PDF, DOCX and XLSX files, made on the spot."""

import io

import docx
import openpyxl


def pdf(*pages, title="", encrypted=False, keywords="", outline=()):
    """Each page is a string of lines. PDFium rebuilds the cross-reference table that is absent.

    ``outline`` has pairs of a heading and the index of its page.
    """
    kids = " ".join(f"{5 + 2 * n} 0 R" for n in range(len(pages)))
    root = 5 + 2 * len(pages)
    objects = [
        f"<</Type/Catalog/Pages 2 0 R/Outlines {root} 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
        f"<</Title({title})/Keywords({keywords})>>",
    ]
    for page in pages:
        shown = " ".join(f"({line}) Tj T*" for line in page.splitlines())
        content = f"BT /F 12 Tf 14 TL 72 700 Td {shown} ET"
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents {len(objects) + 2} 0 R"
            "/Resources<</Font<</F 3 0 R>>>>>>",
            f"<</Length {len(content)}>>\nstream\n{content}\nendstream",
        ]
    objects.append(f"<</First {root + 1} 0 R>>")
    for heading, page in outline:
        target = f"/Dest[{5 + 2 * page} 0 R/Fit]"
        objects.append(f"<</Title({heading}){target}/Next {len(objects) + 2} 0 R>>")
    key = "ab" * 32
    lock = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{key}>/U<{key}>>>/ID[<01><01>]"
    body = "".join(f"{n} 0 obj\n{each}\nendobj\n" for n, each in enumerate(objects, start=1))
    trailer = f"trailer\n<</Root 1 0 R/Info 4 0 R{lock if encrypted else ''}>>"
    return f"%PDF-1.4\n{body}{trailer}\n%%EOF\n".encode()


def word(*paragraphs):
    document = docx.Document()
    for text in paragraphs:
        document.add_paragraph(text)
    return document


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(document):
    data = io.BytesIO()
    document.save(data)
    return data.getvalue()
