"""What hatchery fish add to the catch and to natural spawning (Davison and Satterthwaite 2017)."""

from cvchinook.hatchery.life_history import Scenario, Schedules, fate_metrics, follow_cohort

__all__ = ["Scenario", "Schedules", "fate_metrics", "follow_cohort"]
