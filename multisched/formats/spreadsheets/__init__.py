"""Portfolios as tables that people type: CSV files and workbooks."""
