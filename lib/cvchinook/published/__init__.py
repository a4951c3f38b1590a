"""Our numbers beside the papers'.

Each study's module has ``measure``, which gives our value for every row of that study's table in
``data/published``. `agreement` judges them.
"""
