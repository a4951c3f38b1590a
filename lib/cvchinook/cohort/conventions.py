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
        Recoveries count in every month and at every age from 2, not only the usual ones.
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
    """

    exact_survival: bool = True
    every_recovery: bool = True
    draw_every_tag: bool = True
    draw_tagged_share: bool = True
    recorded_river_sex: bool = True
    broodstock_from_tags: bool = True
    oldest_spawners: bool = True

    @staticmethod
    def named(name: str) -> "Conventions":
        """Return ``published`` or ``corrected``."""
        sets = {"published": PUBLISHED, "corrected": CORRECTED}
        if name not in sets:
            raise unknown_name("conventions", name, sets)
        return sets[name]


CORRECTED = Conventions()
PUBLISHED = Conventions(**{switch.name: False for switch in fields(Conventions)})
