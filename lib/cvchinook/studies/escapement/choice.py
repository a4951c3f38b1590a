"""Find one survey's files, among the public ones or in a folder."""

import re
from typing import NamedTuple

from cvchinook.errors import InputError, unknown_name
from cvchinook.mark_recapture import Survey
from cvchinook.sources import DataSource
from cvchinook.studies.escapement.files import read_survey

DATASETS = ("escapement",)


class PublicSurvey(NamedTuple):
    """The start of a survey's file names, what it counts, its year and its official figure."""

    prefix: str
    fish: str
    year: int | None = None
    official: int | None = None


SURVEYS = {
    "winter-2021": PublicSurvey("SRwinter_2021", "female Sacramento River winter-run", 2021, 6199),
    "american-2021": PublicSurvey("AR_2021", "American River", 2021, 11_232),
    "feather-2021": PublicSurvey("FR_2021", "Feather River", 2021, 9652),
    "demo": PublicSurvey("demo", "demonstration"),
}
USUAL_SURVEY = "winter-2021"
_HISTORIES = re.compile(r"(|.*[_ -])ch", re.IGNORECASE)


def load(source: DataSource, survey: str = USUAL_SURVEY) -> Survey:
    """Read a survey. In a folder that holds several, ``survey`` is the start of its file names."""
    prefix = _in_folder(source, survey) if source.folder else _public(survey)

    histories = source.file(f"{prefix}CH", f"{prefix}CH.csv")
    chops = source.file(f"{prefix}Chops", f"{prefix}Chops.csv")
    covariates = source.optional_file(f"{prefix}Covariates", f"{prefix}Covariates.csv")
    gaps = source.optional_file(f"{prefix}intervals") or source.optional_file("intervals")
    return read_survey(histories, chops, covariates, gaps)


def _public(survey: str) -> str:
    if survey not in SURVEYS:
        raise unknown_name("survey", survey, SURVEYS)
    return f"{SURVEYS[survey].prefix}_"


def _in_folder(source: DataSource, survey: str) -> str:
    matches = filter(None, map(_HISTORIES.fullmatch, source.table_names()))
    prefixes = {match[1].strip("_ -"): match[1] for match in matches}
    if not prefixes:
        raise InputError(f"{source.folder}: no file of capture histories has a name ending in _CH.")
    if survey == USUAL_SURVEY and len(prefixes) == 1:
        return next(iter(prefixes.values()))
    wanted = (SURVEYS[survey].prefix if survey in SURVEYS else survey).lower()
    if wanted not in prefixes:
        raise InputError(
            f"{source.folder} holds the surveys {', '.join(prefixes)}. Choose one, as in "
            f"-p survey={next(iter(prefixes))}."
        )
    return prefixes[wanted]
