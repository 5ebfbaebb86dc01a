"""The schedule as rows: in a workbook and in CSV files."""
