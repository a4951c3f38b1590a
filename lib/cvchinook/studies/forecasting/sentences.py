"""What the forecasting chapter and the status report both say about their tags."""

from cvchinook.studies.forecasting.tags import Tags


def about_tags(tags: Tags | None) -> str:
    """Say, in Markdown, where the tags came from, or how to supply some."""
    if tags is None:
        return (
            "**This section needs tags and scales, and the data folder has none.** Add the files "
            "of the `fall-run` report to it. If the series is the real Sacramento Index, it is "
            "enough to run `cvchinook data fetch`: the study's own are then used."
        )
    used = f"The reconstruction uses {len(tags.inputs.records.tags):,} tag recoveries."
    if tags.borrowed:
        return f"**Your folder has no tags, so these come from the study data.** {used}"
    return used
