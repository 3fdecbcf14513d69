"""Protocols: forms fill one neutral document, which is written as PDF or as a workbook."""
