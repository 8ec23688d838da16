"""The sheets of a workbook, with a module for each way of saving one.

XLSX and ODS are streamed from their XML. Calamine, which reads the binary formats, could read
these too, but it drops number formats, and with them the zeros of a code such as 007. It also
fills in every empty cell, so that one far from the others takes gigabytes.
"""
