"""This package has a module for each way of laying traces out.

A maker's module has `recognises(sheet)` and `read(sheet)`. `table` reads whatever none of them recognises.
"""
