"""The workbook and its manual as one site."""
