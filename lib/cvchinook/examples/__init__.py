"""Simulated input files for every report, with the true values that they were made from.

Nothing here imports a study, so an example knows only the documented layout of its files.
"""
