"""Named switches between the authors' released results and what their text describes."""

from dataclasses import dataclass, fields

from cvchinook.errors import unknown_name


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """Which corrections apply. All are on in `CORRECTED` and off in `PUBLISHED`.

    The first nine below act in the pipeline, on any stock that has what they concern. The others
    turn on one paper's own way of working, so they act in that study's ``reconstruct``. Elsewhere
    the corrected way is the only one.

    Attributes
    ----------
    exact_survival
        Monthly survival is the twelfth root of annual survival, not rounded to four decimals.
    draw_every_tag
        Hatchery returns, river catch and known-age scales are resampled too. In the two chapters,
        every tag also uses its own expansion.
    draw_tagged_share
        A draw also allows for chance in which fish carried a tag.
    draw_half_tags
        A draw allows for fish that no tag shows, and no interval leaves out its point estimate.
    project_broods
        Unseen returns are projected from recent broods' maturation, and not taken as none.
    broodstock_from_tags
        Hatchery-origin broodstock comes from tags, even in a year that has a stated number.
    tags_within_count
        Tags that imply more fish than were counted are scaled, where an adjustment says so.
    borrowed_ages
        A site with no scales in a year takes its lender's ages, and is not left out.
    cohort_sizes
        Where lengths are fitted, each brood has its own if enough fish were measured.
    every_recovery
        Both chapters: recoveries count in every month and at every age from 2, not only the usual
        ones. For fall run, tags handed in from a fishery that was sampled anyway are left out.
    recorded_river_sex
        Winter-run chapter: fish caught in the river have their recorded sex.
    oldest_spawners
        Winter-run chapter: age-5 spawners count as escapement, not as lost to fishing.
    american_hatchery_fish
        Fall-run chapter: hatchery fish are taken out of the American River's count, as elsewhere.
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
