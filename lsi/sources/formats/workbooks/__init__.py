"""The sheets of a workbook, with a module for each way of saving one.

XLSX, XLSB and ODS are streamed from their parts. Calamine, which reads XLS, could read these too,
but it drops comments, text boxes and number formats, and with those the zeros of a code such as
007. It also fills in every empty cell, so that one far from the others takes gigabytes.
"""
