"""The stock files that come with the package."""

from os import PathLike
from pathlib import Path

from cvchinook.errors import InputError, unknown_name
from cvchinook.paths import DATA

STOCKS = DATA / "stocks"
STARTER = "starter"


def examples() -> dict[str, Path]:
    """Return the bundled stock files by name."""
    return {path.stem: path for path in sorted(STOCKS.glob("*.toml"))}


def find_stock_file(stock: str | PathLike[str]) -> Path:
    """Return the file at a path, or else the bundled example of that name."""
    path = Path(stock).expanduser()
    if path.is_file() or path.suffix or len(path.parts) != 1:
        return path
    if path.name not in examples():
        raise unknown_name("stock file or example", path.name, sorted({*examples()} - {STARTER}))
    return examples()[path.name]


def write_stock_file(path: Path, example: str = STARTER) -> None:
    """Copy a bundled stock file to a path at which there is nothing yet."""
    if example not in examples():
        raise unknown_name("example", example, examples())
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a stock file's name ends in .toml.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(examples()[example].read_text(encoding="utf-8"))
    except (FileExistsError, NotADirectoryError) as error:
        raise InputError(f"{error.filename} is in the way. Name a new file.") from None
