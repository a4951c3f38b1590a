"""Our escapements from marked carcasses, beside CDFW's code and the official figures."""

from dataclasses import replace

import numpy as np

from cvchinook.mark_recapture.models import CONSTANT, Model
from cvchinook.sources import DataSource
from cvchinook.studies import escapement

_DEMO_GAPS = (1.0, 1.0, 1.0, 2.0)


def measure(source: DataSource) -> dict[str, float]:
    """Return the constant model's escapement of each public survey, by key."""
    surveys = {name: escapement.load(source, name) for name in escapement.SURVEYS}
    surveys["demo with gaps"] = replace(surveys["demo"], gaps=np.array(_DEMO_GAPS))
    ours = {
        name: float(Model(each, CONSTANT).fit().escapement[0]) for name, each in surveys.items()
    }
    official = [name for name, each in escapement.SURVEYS.items() if each.official]
    return {f"{name}/code": np.ceil(value) for name, value in ours.items()} | {
        f"{name}/official": ours[name] for name in official
    }
