"""Keeps each finished run in a study's folder, so that none is made twice."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from amod_dispatch.errors import InputError
from amod_dispatch.io.files import make_folder, read_json_object, replace_text
from amod_dispatch.record.digest import Digest
from amod_dispatch.settings import Settings
from amod_dispatch.studies.cluster import Cluster
from amod_dispatch.studies.fingerprints import Fingerprints
from amod_dispatch.studies.trials import Trial

FORMAT = 1


class Archive:
    def __init__(self, folder: Path, cluster: Cluster) -> None:
        self._folder = folder / "finished"
        self._cluster = cluster
        self._fingerprints = Fingerprints()
        self.reused = 0

    def run(self, runs: Sequence[Settings]) -> Iterator[tuple[int, Trial]]:
        """As `Cluster.run`, with those that were finished before coming first."""
        make_folder(self._folder)
        paths = [self._folder / f"{self._fingerprints.of(run)}.json" for run in runs]
        left = []
        for index, path in enumerate(paths):
            if trial := _read(path):
                self.reused += 1
                yield index, trial
            else:
                left.append(index)
        for which, trial in self._cluster.run([runs[index] for index in left]):
            _write(paths[left[which]], trial)
            yield left[which], trial


def _write(path: Path, trial: Trial) -> None:
    digest = trial.digest and trial.digest.plain()
    with replace_text(path) as file:
        json.dump({"format": FORMAT, **vars(trial), "digest": digest}, file)


def _read(path: Path) -> Trial | None:
    """None if it is missing or damaged. The run is then made again."""
    try:
        content = read_json_object(path)
        by_hour_s = {int(hour): value for hour, value in content["journey_by_hour_s"].items()}
        return Trial(content["summary"], by_hour_s, Digest.from_plain(content["digest"]))
    except (InputError, AttributeError, LookupError, TypeError, ValueError):
        return None
