"""Each publication's files and one-off corrections, joined to the general methods.

A study provides ``DATASETS`` and ``write_example`` (see `cvchinook.sources.Study`), ``load`` to
read its files, and ``measure`` to give our value of each published number.
"""
