"""A view of some of a study's algorithms and problems."""

from collections.abc import Sequence

from moosweep._store.parquet import Store
from moosweep._store.view import View


class Subset(View):
    """They come in the order given. Fronts and joint scores stay those of the whole study."""

    def __init__(self, whole: View, algorithms: Sequence[str], problems: Sequence[str]) -> None:
        cells = [
            whole.cells[own, problem] for problem in problems for own in algorithms if (own, problem) in whole.cells
        ]
        part = {
            "algorithms": list(algorithms),
            "problems": [whole.problems[label] for label in problems],
            "cells": cells,
            # Those on unequal terms are found anew among the algorithms that are shown.
            "notices": [notice for notice in whole.manifest.notices if not notice.startswith("Unequal ")],
        }
        super().__init__(Store(whole.location), whole.manifest.model_copy(update=part))
        self._whole, self.store = whole, whole.store
        self.stored_runs, self.bases, self.stored_scores = whole.stored_runs, whole.bases, whole.stored_scores

    def reference_key(self, problem: str) -> str:
        return self._whole.reference_key(problem)
