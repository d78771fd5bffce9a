"""What one URL asks for: a dataset, its settings, and the choices of the page."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import parse_qs, urlencode

import pandas as pd
from pydantic import TypeAdapter

from windash.base import InputError, Progress, no_progress
from windash.figures.dated_notes import DatedNote
from windash.figures.style import Palette
from windash.scada import ReadOptions, Turbine
from windash.scada.record import ROLES
from windash.settings import FIELD_OF, RECORD_FIELDS, REPEATABLE, Moment, Settings
from windash.store import Dataset, Workspace
from windash.store.manifest import additions_in
from windash.store.revising import Editor
from windash.studies.analysis import Analysis, NotReady
from windash.studies.states.study import states
from windash.web.demos import DEMO_IDS, demo_dataset
from windash.web.server import ServerConfig

T = TypeVar("T")
LINK_VERSION = 2  # a URL without `v` is version 1
# These parameters follow the user from page to page; the others belong to one page.
STICKY = ("dataset", "present", "v", "revision", *FIELD_OF)
APART = "apart/"  # begins the key of a state that was found with standstill set aside
_MOST_CHARACTERS = 20_000
_MOMENT: TypeAdapter[datetime] = TypeAdapter(Moment)
_MOST_FACTS = 2000
_FACTS: dict[tuple[Callable[..., Any], str], Any] = {}


def parse_query(query: str) -> dict[str, list[str]]:
    """A link's parameters. An older link gets those that keep its meaning."""
    if len(query) > _MOST_CHARACTERS:
        raise InputError("This link is too long to be one of ours.")
    params = parse_qs(query.removeprefix("?"))
    if params.get("v", ["1"])[0] == "1" and params.keys() & {"dataset", "fleet"}:
        return {"standstill": ["cluster"], "revision": ["1"], **params, "v": [str(LINK_VERSION)]}
    return params


class NotImported(NotReady):
    def __init__(self, dataset_id: str) -> None:
        super().__init__("Reading the file")
        self.dataset_id = dataset_id


@dataclass(frozen=True)
class View:
    """In a web request `may_compute` is false: asking for an uncached stage starts a job."""

    config: ServerConfig
    workspace: Workspace
    params: dict[str, list[str]]
    may_compute: bool = False
    progress: Progress = no_progress
    who: str | None = None  # in a job that changes a dataset
    datasets_seen: dict[str, Dataset] = field(default_factory=dict, repr=False)
    _analyses: dict[tuple[str, str | None], Analysis] = field(default_factory=dict, repr=False)

    def text(self, name: str, default: str = "") -> str:
        return self.params.get(name, [default])[0]

    def choice(self, name: str, options: Sequence[str]) -> str:
        """The parameter if it is one of `options`, or else the first of them."""
        return self.text(name) if self.text(name) in options else options[0]

    def number(self, name: str) -> float | None:
        try:
            value = float(self.text(name))
        except ValueError:
            return None
        return value if math.isfinite(value) else None

    def moment(self, name: str) -> pd.Timestamp | None:
        """A date or time, by the same rule as the settings' own."""
        try:
            return pd.Timestamp(_MOMENT.validate_python(self.text(name)))
        except ValueError:
            return None

    @property
    def query(self) -> str:
        """All that decides the results, written alike for all links that ask for the same."""
        return urlencode(
            sorted(pair for pair in self.params.items() if pair[0] != "revision"), True
        )

    @property
    def sticky_query(self) -> str:
        """What another page's URL would keep of this one."""
        return replace(self, params={n: self.params[n] for n in STICKY if n in self.params}).query

    @cached_property
    def settings(self) -> Settings:
        if self.text("v", "1") not in ("1", str(LINK_VERSION)):
            raise InputError("This link was made by a newer windash. Upgrade to open it.")
        values: dict[str, Any] = {
            name: given if name in REPEATABLE or len(given) > 1 else given[0]
            for name, given in self.params.items()
            if name in FIELD_OF
        }
        return Settings.of(**values)

    @property
    def dataset(self) -> Dataset:
        """The dataset in the URL, imported or not."""
        return self.find_dataset(self.text("dataset"))

    def find_dataset(self, dataset_id: str) -> Dataset:
        """A dataset by id. A demo is simulated when it is first asked for."""
        if dataset_id not in self.datasets_seen:
            self.datasets_seen[dataset_id] = (
                demo_dataset(self.workspace, dataset_id, self.may_compute, self.progress)
                if dataset_id in DEMO_IDS
                else self.workspace.dataset(dataset_id)
            )
        return self.datasets_seen[dataset_id]

    def ready_dataset(self, dataset_id: str) -> Dataset:
        """A dataset by id, imported first if it has only been uploaded."""
        dataset = self.find_dataset(dataset_id)
        if dataset.status == "uploaded":
            if not self.may_compute:
                raise NotImported(dataset.id)
            del self.datasets_seen[dataset_id]  # changed by the import, also by one that fails
            self.workspace.import_dataset(dataset.id, progress=self.progress)
            dataset = self.find_dataset(dataset_id)
        if dataset.status != "ready":
            raise InputError(dataset.error or "This dataset could not be read.")
        return dataset

    @cached_property
    def source(self) -> Turbine:
        """The turbine's readings. Unlike `analysis`, it is there when a setting is invalid."""
        export = self.ready_dataset(self.text("dataset")).export()
        return export.turbine(self.text("turbine", export.turbines[0]))

    @property
    def shows_its_dataset(self) -> bool:
        """False where there is none, or where the Fleet page shows others."""
        return "dataset" in self.params and "fleet" not in self.params

    @property
    def turbines(self) -> tuple[str, ...]:
        """The dataset's turbines; none if it cannot be read."""
        try:
            return self.dataset.export().turbines
        except InputError:
            return ()

    @property
    def title(self) -> str:
        """The dataset's name, with the turbine's where it holds several."""
        several = len(names := self.turbines) > 1
        return self.dataset.name + (f" · {self.text('turbine', names[0])}" if several else "")

    @property
    def status_columns(self) -> list[str]:
        return [key for key in self.source.columns if key not in ROLES]

    @property
    def analysis(self) -> Analysis:
        return self.analysis_of(self.text("dataset"), self.settings.turbine)

    def analysis_of(self, dataset_id: str, turbine: str | None = None) -> Analysis:
        """Any dataset under this URL's settings. Its first turbine, unless one is named."""
        if (dataset_id, turbine) not in self._analyses:
            dataset = self.ready_dataset(dataset_id)
            export = dataset.export()
            source = export.turbine(turbine or export.turbines[0])
            self._analyses[dataset_id, turbine] = Analysis(
                source,
                self.settings.replace(turbine=turbine),
                self.workspace.results_for(dataset.id),
                self.progress,
                self.may_compute,
                others=tuple(other for other in export.readings.values() if other is not source),
                log=dataset.log,
            )
        return self._analyses[dataset_id, turbine]

    @property
    def warranted_curve(self) -> pd.DataFrame | None:
        points = self.dataset.warranted_curve
        return pd.DataFrame(points, columns=["wind_speed", "power"]) if points else None

    @property
    def dated_notes(self) -> tuple[DatedNote, ...]:
        """Those on this turbine and those on all, oldest first."""
        name = self.source.name
        shown = name if len(self.turbines) > 1 else ""
        return tuple(
            DatedNote(note.when, note.text, shown if note.turbine else "", note.who or "")
            for note in sorted(self.dataset.notes, key=lambda note: note.when)
            if note.turbine in (None, name) or not shown
        )

    @property
    def new_days(self) -> tuple[pd.Timestamp, pd.Timestamp, pd.Timestamp] | None:
        """The start and end of what this turbine last gained, and when it was added (UTC)."""
        history = self.dataset.history
        for number in reversed(additions_in(history)):
            gain, when = history[number - 1].gain, history[number - 1].when
            if gain and (not gain.turbines or self.source.name in gain.turbines):
                start, end = (pd.Timestamp(ms, unit="ms") for ms in (gain.start_ms, gain.end_ms))
                return start, end, pd.Timestamp(when).tz_localize(None)
        return None

    @property
    def revision_seen(self) -> int | None:
        """The dataset's revision when the link was made."""
        number = self.number("revision")
        return int(number) if number is not None and 1 <= number < 1e9 else None

    def read_again(self, options: ReadOptions) -> None:
        """In a job. Refused if a colleague chose other options since this link's revision."""
        editor = Editor(self.who, self.revision_seen)
        self.workspace.import_dataset(self.dataset.id, options, self.progress, editor)

    def peek(self, fact: Callable[[Analysis], T], uses: Sequence[str] = ()) -> T | None:
        """A small fact from results that are there already. For controls, which are drawn at once.

        It is remembered under the settings that it `uses`, by default all, since reading a whole
        result for it would hold up every request.
        """
        try:
            analysis = replace(self.analysis, may_compute=False)
            key = fact, analysis.key("peek", uses or tuple(Settings.model_fields))
            if (found := _FACTS.get(key)) is None:
                if len(_FACTS) > _MOST_FACTS:
                    _FACTS.clear()
                found = _FACTS[key] = fact(analysis)
            return found
        except (NotReady, InputError):
            return None

    @property
    def palette(self) -> Palette:
        """The states' colours, and their names as the user has changed them."""
        return self.palette_of(self.analysis, self.dataset)

    def palette_of(self, analysis: Analysis, dataset: Dataset) -> Palette:
        derived = enumerate(states(analysis).names, start=1)
        chosen = dataset.state_names
        return Palette([chosen.get(state_key(analysis, n)) or name for n, name in derived])


def state_key(analysis: Analysis, state: int) -> str:
    """Names one state of one clustering. Stored with the dataset, so it must never change."""
    found = states(analysis)
    chosen = {name: getattr(analysis.settings, name) for name in RECORD_FIELDS}
    rule = analysis.settings.constant
    identity = [analysis.source.name, found.variables, float(found.epoch_s), rule]
    text = json.dumps([identity, {k: v for k, v in chosen.items() if v}], default=str)
    key = f"{hashlib.sha256(text.encode()).hexdigest()[:16]}/{found.count}/{state}"
    return key if analysis.settings.standstill == "cluster" else APART + key
