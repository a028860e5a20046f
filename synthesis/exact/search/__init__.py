"""Exact synthesis by a breadth-first search from both ends.

A point is one value of all lines, and a gate permutes the points. `small` is the search in plain
Python, for jobs that end before a compiler would have loaded; `engine` drives the compiled one.
"""
