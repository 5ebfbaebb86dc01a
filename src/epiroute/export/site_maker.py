"""Adds the sites' sheets and tracks to the output folder: as an earlier run has made them, or anew."""

import logging
from collections.abc import Iterable, Sequence

from epiroute.export.folder import OutputFolder
from epiroute.export.site_files import Parcel
from epiroute.export.stock import Batch
from epiroute.export.workers import Workers

_LOG = logging.getLogger("epiroute")


class SiteMaker:
    """`batches` has the files of each parcel that is added, by its key. A warning is logged only once."""

    def __init__(self, output: OutputFolder, pool: Workers) -> None:
        self.batches: dict[str, Batch] = {}
        self._output = output
        self._pool = pool
        self._told: set[str] = set()

    def recall(self, parcels: Iterable[Parcel]) -> None:
        for parcel in parcels:
            if batch := self._output.recall(parcel.key):
                self._note(batch)

    def make(self, phase: str, parcels: Sequence[Parcel]) -> None:
        wanted = [each for each in parcels if each.key not in self.batches]
        for index, made in self._pool.run(phase, [parcel.task for parcel in wanted]):
            parcel = wanted[index]
            self._note(self._output.add_batch(parcel.key, parcel.placed(made.files), made.warnings))

    def _note(self, batch: Batch) -> None:
        self.batches[batch.key] = batch
        for warning in batch.warnings:
            if warning not in self._told:
                self._told.add(warning)
                _LOG.warning("%s", warning)
