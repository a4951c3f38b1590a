"""Any cell can be run again in a live kernel, and shows what a clean run shows."""

import re
from contextlib import contextmanager

import pytest
from jupyter_client.manager import start_new_kernel

from cvchinook.reporting.catalog import catalog, tags
from notebook_cells import code_cells

pytestmark = pytest.mark.slow
PATIENCE_SECONDS = 600

#: Each notebook's first assumption, and another value for it.
EDITS = {
    "introduction": ("split_year = 0", "split_year = 1995"),
    "primer": ("tagged_share = 0.25", "tagged_share = 0.5"),
    "otolith": ("ocean_threshold = 0.7082", "ocean_threshold = 0.7085"),
    "winter-run": ("natural_mortality = (0.5, 0.2)", "natural_mortality = (0.5, 0.3)"),
    "fall-run": ("natural_mortality = (0.5, 0.2)", "natural_mortality = (0.5, 0.3)"),
    "forecasting": ("natural_share = 0.25", "natural_share = 0.4"),
    "objective": ("production_fraction = 0.75", "production_fraction = 0.7"),
    "life-history": ("cohort_ratio = 1.0", "cohort_ratio = 2.0"),
    "carcass-survey": ("in_river_se = 0.0", "in_river_se = 500.0"),
    "escapement": ('model = "constant"', 'model = "best"'),
    "fall-status": ("year = 0", "year = 2015"),
    "stock": ("birthday_month = 0", "birthday_month = 10"),
}


def quick_sources(name):
    sources = []
    for cell in code_cells(name):
        if "parameters" in tags(cell):
            cell.source = re.sub(r"(?m)^(draws|simulations) = \d+", r"\1 = 20", cell.source)
            cell.source = cell.source.replace('data = "auto"', 'data = "example"')
        sources.append(cell.source)
    return sources


@contextmanager
def kernel():
    """Yield a function that runs a cell as JupyterLab does, and returns what the cell shows."""
    manager, client = start_new_kernel(startup_timeout=PATIENCE_SECONDS)

    def run(place, source):
        content = {"code": source, "silent": False, "store_history": True}
        request = client.session.msg("execute_request", content, metadata={"cellId": f"c{place}"})
        client.shell_channel.send(request)
        shown, printed = [], ""
        while True:
            message = client.get_iopub_msg(timeout=PATIENCE_SECONDS)
            kind, content = message["msg_type"], message["content"]
            assert kind != "error", "\n".join(content["traceback"])
            if message["parent_header"].get("msg_id") != request["header"]["msg_id"]:
                continue
            if content.get("execution_state") == "idle":
                return shown, printed
            if kind == "stream":
                printed += content["text"]
            elif kind in ("display_data", "execute_result"):  # a widget has a new id each time
                shown.append(
                    {key: data for key, data in content["data"].items() if "widget" not in key}
                )

    try:
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel()


@pytest.mark.parametrize("name", catalog())
def test_cells_can_be_rerun_in_any_order_and_after_an_assumption_changes(name):
    sources, (old, new) = quick_sources(name), EDITS[name]
    changed = next(place for place, source in enumerate(sources) if old in source)
    edited = [
        source.replace(old, new) if place == changed else source
        for place, source in enumerate(sources)
    ]
    places = range(len(sources))
    with kernel() as run:
        clean = [run(place, sources[place]) for place in places]
        for place in [*reversed(places), places[-1]]:
            assert run(place, sources[place]) == clean[place], sources[place]
        rerun = [run(place, edited[place]) for place in places[changed:]]
    assert rerun != clean[changed:], "the edit should change something"
    with kernel() as run:
        expected = [run(place, edited[place]) for place in places]
    for place, found in zip(places[changed:], rerun, strict=True):
        assert found == expected[place], sources[place]
