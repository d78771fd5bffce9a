"""The demos come with their logs, and one that an earlier release stored stays as it is."""

from windash import demo
from windash.base import no_progress
from windash.studies.analysis import Analysis
from windash.studies.losses.farm import turbine_losses
from windash.web.demos import demo_dataset


def test_the_tour_has_what_it_speaks_of_beside_a_demo_from_before(site, tmp_path):
    workspace = site.workspace
    demo.simulate_turbine(2, seed=1).to_parquet(path := tmp_path / "Demo turbine.parquet")
    old = workspace.import_dataset(workspace.add_files("Demo turbine (simulated)", [path]).id)

    toured = demo_dataset(workspace, "demo-tour", True, no_progress)
    assert demo_dataset(workspace, "demo", False, no_progress) == old
    assert demo_dataset(workspace, "demo-tour", False, no_progress).id == toured.id != old.id
    found = turbine_losses(Analysis(toured.export().turbine(), log=toured.log))
    assert found.by_cause["cause"][0] == "Pitch system fault"
    assert "Grid operator's power limit" in set(found.events.query("kind == 'derating'")["cause"])
    assert len(found.unexplained_stops) == 1
