"""``python -m cvchinook`` is the ``cvchinook`` command."""

from cvchinook.cli import main

if __name__ == "__main__":
    main()
