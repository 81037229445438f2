"""The report of a study: one HTML file, and a workbook of its tables."""
