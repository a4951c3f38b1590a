"""Switches that choose between the authors' released results and the corrected method."""

from dataclasses import dataclass, fields

from cvchinook.errors import unknown_name


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """The corrections to apply. All are on in `CORRECTED` and off in `PUBLISHED`.

    The first nine switches below apply to any stock that has the data that they concern. The others
    reproduce a calculation that is particular to one paper, so they apply only in that study's
    ``reconstruct``. Everywhere else, the corrected calculation is always used.

    Attributes
    ----------
    exact_survival
        Monthly survival is the twelfth root of annual survival, and is not rounded to four
        decimals.
    draw_every_tag
        Hatchery returns, river catch and known-age scales are resampled too. In the winter-run and
        fall-run chapters, every tag also uses its own expansion.
    draw_tagged_share
        The draws also allow for chance in which fish were tagged.
    draw_half_tags
        The draws allow for fish from which no tag was recovered, and every interval is extended if
        necessary to contain its point estimate.
    project_broods
        Unobserved returns are projected from the maturation rates of nearby broods, instead of
        being taken as zero.
    broodstock_from_tags
        Hatchery-origin broodstock is estimated from tags, even in a year that has a stated number.
    tags_within_count
        Tags that imply more fish than were counted are scaled down, where an adjustment says so.
    borrowed_ages
        A site with no scales in a year uses another site's age composition as a proxy, instead of
        being left out.
    cohort_sizes
        Where lengths are fitted, each brood has its own fit if enough of its fish were measured.
    every_recovery
        Both chapters: recoveries count in every month and at every age from 2. For the fall run,
        tags that were handed in voluntarily from a fishery that was also sampled are left out.
    recorded_river_sex
        Winter-run chapter: fish caught in the river have their recorded sex.
    oldest_spawners
        Winter-run chapter: age-5 spawners count as escapement, not as lost to fishing.
    american_hatchery_fish
        Fall-run chapter: hatchery fish are subtracted from the American River's count, as they are
        in the other rivers.
    august_departure
        Fall-run chapter: mature fish leave on 31 August, before September's fishing and deaths.
    autumn_fishing
        Fall-run chapter: potential escapement is projected from 1 September, not from 1 April.
    adult_reduction
        Fall-run chapter: spawner reduction adds the two origins over ages 3 and older.
    """

    exact_survival: bool = True
    every_recovery: bool = True
    draw_every_tag: bool = True
    draw_tagged_share: bool = True
    recorded_river_sex: bool = True
    broodstock_from_tags: bool = True
    oldest_spawners: bool = True
    american_hatchery_fish: bool = True
    tags_within_count: bool = True
    august_departure: bool = True
    autumn_fishing: bool = True
    adult_reduction: bool = True
    borrowed_ages: bool = True
    cohort_sizes: bool = True
    draw_half_tags: bool = True
    project_broods: bool = True

    @staticmethod
    def named(name: str) -> "Conventions":
        """Return ``published`` or ``corrected``."""
        sets = {"published": PUBLISHED, "corrected": CORRECTED}
        if name not in sets:
            raise unknown_name("conventions", name, sets)
        return sets[name]


#: The switches that act only in a study's own ``reconstruct``.
CHAPTER_SWITCHES = (
    "every_recovery",
    "recorded_river_sex",
    "oldest_spawners",
    "american_hatchery_fish",
    "august_departure",
    "autumn_fishing",
    "adult_reduction",
)
CORRECTED = Conventions()
PUBLISHED = Conventions(**{switch.name: False for switch in fields(Conventions)})
