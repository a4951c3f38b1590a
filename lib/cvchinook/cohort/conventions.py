"""Named switches between the authors' released results and what their text describes."""

from dataclasses import dataclass, fields

from cvchinook.errors import unknown_name


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """Which corrections apply. All are on in `CORRECTED` and off in `PUBLISHED`.

    Attributes
    ----------
    exact_survival
        Monthly survival is the twelfth root of annual survival, not rounded to four decimals.
    every_recovery
        Recoveries count in every month and at every age from 2, not only the usual ones. For
        fall run, tags handed in from a fishery that was sampled anyway are left out.
    draw_every_tag
        Every tag uses its own expansion and is resampled: hatchery returns, river catch and the
        carcasses that give each sex's ages too.
    draw_tagged_share
        A draw also allows for chance in which fish carried a tag.
    recorded_river_sex
        Winter run: fish caught in the river have their recorded sex.
    broodstock_from_tags
        Winter run: hatchery-origin broodstock comes from tags in every year.
    oldest_spawners
        Winter run: age-5 spawners count as escapement, not as lost to fishing.
    american_hatchery_fish
        Fall run: hatchery fish are taken out of the American River's count, as elsewhere.
    tags_within_count
        Fall run: hatchery tags that imply more fish than were counted are scaled to the count.
    august_departure
        Fall run: mature fish leave on 31 August, before September's fishing and natural deaths.
    autumn_fishing
        Fall run: potential escapement is projected from 1 September, not from 1 April.
    adult_reduction
        Fall run: spawner reduction adds the two origins over ages 3 and older, without jacks.
    borrowed_ages
        Fall run: a river with no scales in a year takes a neighbour's ages, and is not left out.
    cohort_sizes
        Fall run: each brood has its own size at age where enough fish were measured.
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

    @staticmethod
    def named(name: str) -> "Conventions":
        """Return ``published`` or ``corrected``."""
        sets = {"published": PUBLISHED, "corrected": CORRECTED}
        if name not in sets:
            raise unknown_name("conventions", name, sets)
        return sets[name]


CORRECTED = Conventions()
PUBLISHED = Conventions(**{switch.name: False for switch in fields(Conventions)})
