"""Our maturation rates beside the Chinook Technical Committee's, for three stocks."""

import pandas as pd

from cvchinook.assessment import reconstruct
from cvchinook.paths import DATA

#: The committee's name for each bundled stock file.
STOCKS = {"spring-creek": "SPR", "elk-river": "ELK", "lyons-ferry": "LYF"}
AGES = (2, 3, 4)


def paired_rates() -> pd.DataFrame:
    """Return ``ours`` and ``theirs`` for each ``stock``, ``brood_year`` and ``age`` in both."""
    wide = pd.read_csv(DATA / "published" / "ctc-rates.csv")
    theirs = pd.concat(
        wide[["stock", "brood_year"]].assign(age=age, theirs=wide[f"maturation_{age}"])
        for age in AGES
    )
    tables = []
    for name, code in STOCKS.items():
        ours = reconstruct(name, draws=0).result.table("maturation_rate", "hatchery")
        ours = ours[["brood_year", "age", "estimate"]].rename(columns={"estimate": "ours"})
        tables.append(theirs[theirs["stock"] == code].merge(ours).assign(stock=name))
    return pd.concat(tables, ignore_index=True)


def measure(pairs: pd.DataFrame) -> dict[str, float]:
    """Return our median rate over the broods, and the median absolute gap, by key."""
    values = {}
    for (stock, age), rows in pairs.groupby(["stock", "age"]):
        values[f"{stock}/{age}/median"] = rows["ours"].median()
        values[f"{stock}/{age}/gap"] = (rows["ours"] - rows["theirs"]).abs().median()
    return values
