"""The changes to a dataset's readings: reading its files, adding more, and taking those out.

Each is drafted in scratch, and committed by one write of the manifest, with a new revision.
"""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from filelock import FileLock

from windash.base import InputError, Note, Progress
from windash.scada import Export, ReadOptions, open_export, read_export
from windash.scada.additions.fit import read_addition
from windash.scada.additions.merge import Gain, merge
from windash.scada.notes import few
from windash.store.corrections import Corrections
from windash.store.files import (
    is_disk_full,
    move,
    naming_full_disk,
    new_id,
    private_folder,
    sync_tree,
)
from windash.store.folders import Conflict, DatasetFolders
from windash.store.manifest import Manifest, Revision, StoredFile, additions_in, file_path
from windash.wording.history import changed_meanwhile
from windash.wording.notes import on_page

_UNEXPECTED = "The import failed because of a fault in windash. The server's log has the details."
_MERGED_AT_ONCE = 50  # each holds a file open


@dataclass(frozen=True)
class Editor:
    """Who makes a change, and the revision that they were looking at, as far as known."""

    who: str | None = None
    seen: int | None = None


@dataclass(frozen=True)
class Reviser:
    _folders: DatasetFolders
    _corrections: Corrections

    def read(
        self, dataset_id: str, options: ReadOptions | None, progress: Progress, editor: Editor
    ) -> None:
        asked_at = Manifest.read(self._folders.of(dataset_id))
        with self._alone_with(dataset_id) as (folder, manifest):
            if manifest.imported != asked_at.imported and options in (None, manifest.options):
                return  # overtaken by someone who asked for the same
            unseen = manifest.history[editor.seen or len(asked_at.history) :]
            readings = [revision for revision in unseen if revision.kind == "reading"]
            if readings and options not in (None, manifest.options):
                raise Conflict(changed_meanwhile(readings[-1].who, readings[-1].options))
            try:
                self._read(folder, manifest, options, progress, editor.who)
            except Exception as error:
                if not is_disk_full(error):  # which says nothing about the files
                    self._record_failure(dataset_id, options or manifest.options, error)
                raise

    def add(
        self,
        dataset_id: str,
        named: Sequence[tuple[str, Path]],
        progress: Progress,
        who: str | None,
    ) -> Gain | None:
        """What the files, each with the name to show, held that is new."""
        with (
            self._alone_with(dataset_id) as (folder, manifest),
            self._folders.drafting(f"Adding files to '{manifest.name}'", dataset_id) as draft,
        ):
            assert manifest.imported
            export = open_export(folder / "imports" / manifest.imported)
            files, paths = [], []
            for place, (name, source) in enumerate(named, start=len(manifest.files)):
                file = StoredFile(name=name, size_bytes=source.stat().st_size)
                private_folder((path := file_path(draft / "files", place, file)).parent)
                shutil.copyfile(source, path)
                files.append(file)
                paths.append(path)
            options = self._corrections.limited(manifest.options)
            with _explaining(lambda cause: Note("additions.refused", cause=cause)):
                new = read_addition(export, paths, options, draft / "new", progress)
                progress("Merging", None)
                gain = merge(export, [new], options, draft / "readings")[1]
            del new  # Windows removes no file that is mapped
            if gain is None:
                return None
            if {*gain.turbines} >= {*export.turbines}:
                gain = replace(gain, turbines=())
            places = tuple(range(len(manifest.files), len(manifest.files) + len(files)))
            added = Revision(
                kind="addition", who=who, options=manifest.options, files=places, gain=gain
            )
            history = (*manifest.history, added)
            self._commit(folder, draft, files=(*manifest.files, *files), history=history)
            return gain

    def set_addition(
        self, dataset_id: str, number: int, wanted: bool, progress: Progress, who: str | None
    ) -> None:
        """Take an addition's files out, or put them back. They stay stored."""
        with self._alone_with(dataset_id) as (folder, manifest):
            kinds = {at: step.kind for at, step in enumerate(manifest.history, start=1)}
            if kinds.get(number) != "addition":
                raise InputError("The dataset's history has no such addition.")
            if (number in additions_in(manifest.history)) == wanted:
                return
            kind: Any = "put_back" if wanted else "taken_out"
            step = Revision(kind=kind, who=who, options=manifest.options, of=number)
            revised = manifest.changed(history=(*manifest.history, step))
            with self._folders.drafting(f"The import of '{manifest.name}'", dataset_id) as draft:
                self._read_all(folder, revised, manifest.options, draft, progress)
                self._commit(folder, draft, history=revised.history)

    @contextmanager
    def _alone_with(self, dataset_id: str) -> Iterator[tuple[Path, Manifest]]:
        self._folders.of(dataset_id)
        with naming_full_disk(), FileLock(self._folders.reading_lock(dataset_id)):
            folder = self._folders.of(dataset_id)
            try:
                yield folder, Manifest.read(folder)
            except Exception:
                self._folders.of(dataset_id)  # if it was deleted meanwhile, that is the cause
                raise

    def _read(
        self,
        folder: Path,
        manifest: Manifest,
        options: ReadOptions | None,
        progress: Progress,
        who: str | None,
    ) -> None:
        first_files = manifest.paths(folder, manifest.history[0].files)
        is_correction = options not in (None, manifest.options)
        is_new = options is None and not manifest.imported and manifest.options == ReadOptions()
        chosen, export = options or manifest.options, None
        is_recalled = manifest.options_recalled and not is_correction
        with self._folders.drafting(f"The import of '{manifest.name}'", folder.name) as draft:
            if is_new and (recalled := self._corrections.recall(first_files, draft)):
                try:
                    export = self._read_all(folder, manifest, recalled, draft, progress)
                    chosen, is_recalled = recalled, True
                except InputError as error:  # the correction does not suit these files after all
                    if is_disk_full(error):
                        raise
            export = export or self._read_all(folder, manifest, chosen, draft, progress)
            history = manifest.history
            if not manifest.imported:
                history = (history[0].model_copy(update={"options": chosen}),)
            elif is_correction:
                history = (*history, Revision(kind="reading", who=who, options=chosen))
            headers = is_correction and self._corrections.signatures(first_files, chosen, draft)
            simulated = export.simulated or manifest.simulated
            del export  # Windows moves no file that is mapped
            changes = {"options": chosen, "options_recalled": is_recalled, "simulated": simulated}
            self._commit(folder, draft, history=history, **changes)
            if headers:
                self._corrections.remember(chosen, *headers)

    def _read_all(
        self,
        folder: Path,
        manifest: Manifest,
        options: ReadOptions,
        draft: Path,
        progress: Progress,
    ) -> Export:
        """The upload and the additions in force, into the draft's `readings`."""
        options, history = self._corrections.limited(options), manifest.history
        later = [history[number - 1].files for number in additions_in(history)]
        groups = [later[at : at + _MERGED_AT_ONCE] for at in range(0, len(later), _MERGED_AT_ONCE)]
        steps = [*(draft / str(step) for step in range(len(groups))), draft / "readings"]
        files = manifest.paths(folder, history[0].files)
        export = read_export(files, options, extra="all", into=steps[0], progress=progress)
        for group, before, after in zip(groups, steps, steps[1:], strict=False):
            names = few(manifest.files[place].name for places in group for place in places)
            with _explaining(
                lambda why, of=names: Note("additions.no_longer_fit", files=of, cause=why)
            ):
                additions = [
                    read_addition(
                        export, manifest.paths(folder, places), options, before / new_id(), progress
                    )
                    for places in group
                ]
                export = merge(export, additions, options, after)[0]
            shutil.rmtree(before, ignore_errors=True)
        return export

    def _commit(self, folder: Path, draft: Path, **changes: Any) -> None:
        sync_tree(draft)
        with self._folders.editing(folder.name) as (_, manifest):
            revised = manifest.changed(**changes, imported=new_id(), error=None)
            for added in draft.glob("files/*"):
                shutil.rmtree(folder / "files" / added.name, ignore_errors=True)  # of a killed try
                move(added, folder / "files" / added.name)
            readings = private_folder(folder / "imports") / str(revised.imported)
            move(draft / "readings", readings)
            revised.write(folder)

    def _record_failure(self, dataset_id: str, options: ReadOptions, error: Exception) -> None:
        message = on_page(error) if isinstance(error, InputError) else _UNEXPECTED
        with suppress(InputError), self._folders.editing(dataset_id) as (folder, manifest):
            if not manifest.imported:
                manifest.changed(error=message, options=options).write(folder)


@contextmanager
def _explaining(explain: Callable[..., Note]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if is_disk_full(error):
            raise
        raise InputError(explain(error.cause)) from None
