"""Delimited text, aligned text and workbooks, each as a grid of cells."""
