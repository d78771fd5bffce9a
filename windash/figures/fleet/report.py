"""The report for a whole farm: which turbines to look at first, and why."""

from collections.abc import Sequence

from windash.figures.blocks import Block, Remark, Remarks, remarks
from windash.figures.dated_notes import DatedNote, dated_notes_table, marked
from windash.figures.fleet import look_first, ranking
from windash.figures.fleet.changes import change_blocks
from windash.figures.fleet.controllers import controller_blocks
from windash.figures.fleet.look_first import no_links
from windash.figures.fleet.overlays import Overlays
from windash.figures.report import Report
from windash.settings import FIELD_OF, Settings
from windash.studies.fleet import Fleet
from windash.wording.fleet import turbine_table
from windash.wording.formats import counted
from windash.wording.notes import on_page


def farm_report(
    fleet: Fleet,
    title: str | None = None,
    price: float | None = None,
    dated_notes: Sequence[DatedNote] = (),
) -> Report:
    """A chapter with nothing to show is left out. `price` is that of a MWh."""
    overlays, summary = Overlays(fleet), list[Block]([look_first.headline(fleet, price)])
    if failed := look_first.failures(fleet):
        summary.append(Remarks("fleet-failures", "Left out", failed))
    chapters = {"summary": ("Summary", summary)}
    if fleet.reviews:
        summary += [look_first.reasons(fleet, no_links), look_first.status_table(fleet, no_links)]
        ranked = fleet.numbers["rank"].notna().any()
        chapters |= {
            "changes": ("Changes", [*change_blocks(overlays), *look_first.step_table(fleet)]),
            "ranking": ("Ranking", _ranking(overlays) if ranked else []),
            "controllers": (
                "Controllers",
                [
                    *controller_blocks(fleet, no_links),
                    *overlays.controllers(),
                    *overlays.response(),
                ],
            ),
            "notes": ("Notes and settings", _notes(fleet)),
        }
    if dated_notes:
        summary.append(dated_notes_table(dated_notes))
    return Report(
        title or f"A farm of {counted(len(fleet.numbers), 'turbine')}",
        fleet.simulated,
        {
            key: (name, [marked(block, dated_notes) for block in blocks])
            for key, (name, blocks) in chapters.items()
            if blocks
        },
        "Farm report",
    )


def _ranking(overlays: Overlays) -> list[Block]:
    table = ranking.ranking_table(overlays.fleet, no_links)
    return [ranking.ranking_chart(overlays), *overlays.curves()[:2], table]


def _notes(fleet: Fleet) -> list[Block]:
    blocks = remarks(
        "fleet-notes", "On the fleet, or on each of its turbines", [*map(on_page, fleet.notes)]
    )
    rows = turbine_table(fleet, on_page=True).itertuples()
    if notes := [Remark(row.notes, heading=f"{row.turbine}:") for row in rows if row.notes]:
        blocks.append(Remarks("turbine-notes", "On single turbines", notes))
    return [
        *blocks,
        *remarks("fleet-settings", "Settings that are not the default", _settings(fleet)),
    ]


def _settings(fleet: Fleet) -> list[str]:
    usual = Settings().model_dump(mode="json")
    return [
        f"{flag.replace('_', ' ').capitalize()}: {fleet.settings[name]}"
        for flag, name in FIELD_OF.items()
        if name in fleet.settings and fleet.settings[name] != usual[name]
    ]
