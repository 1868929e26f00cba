"""The sources that a paragraph of method cites, numbered as they come."""

from moosweep._registry import registry
from moosweep._registry.entry import About, Kind
from moosweep._store.manifest import Registered

_MANN_WHITNEY = (
    'Mann and Whitney, "On a Test of Whether One of Two Random Variables Is Stochastically Larger than the Other", 1947'
)
METHODS = {
    "rank-sum": _MANN_WHITNEY,
    "rank-sum-one-tailed": _MANN_WHITNEY,
    "t-one-tailed": (
        "Welch, \"The Generalization of 'Student's' Problem when Several Different Population Variances Are "
        'Involved", 1947'
    ),
    "holm": 'Holm, "A Simple Sequentially Rejective Multiple Test Procedure", 1979',
    "bonferroni": 'Dunn, "Multiple Comparisons Among Means", 1961',
    "friedman": 'Demšar, "Statistical Comparisons of Classifiers over Multiple Data Sets", 2006',
    "signed-rank": 'Wilcoxon, "Individual Comparisons by Ranking Methods", 1945',
    "racing": (
        'López-Ibáñez, Dubois-Lacoste, Pérez Cáceres, Birattari and Stützle, "The irace Package: Iterated Racing for '
        'Automatic Algorithm Configuration", 2016'
    ),
    "set_size": (
        'Ishibuchi, Imada, Setoguchi and Nojima, "How to Specify a Reference Point in Hypervolume Calculation for Fair '
        'Performance Comparison", 2018'
    ),
    "runtimes": (
        'Brockhoff, Tušar, Tušar, Wagner, Hansen and Auger, "Biobjective Performance Assessment with the COCO '
        'Platform", 2016'
    ),
}


class Citations:
    """Each method gives the mark to put after a name, such as " [3]", or nothing if no source is known."""

    def __init__(self) -> None:
        self.sources: list[str] = []

    def _mark(self, source: str) -> str:
        if source and source not in self.sources:
            self.sources.append(source)
        return source and f" [{self.sources.index(source) + 1}]"

    def method(self, name: str) -> str:
        return self._mark(METHODS.get(name, ""))

    def item(self, kind: Kind, record: Registered) -> str:
        return self._mark(about(kind, record).source)


def about(kind: Kind, record: Registered) -> About:
    """A plug-in's display name and source are stored, and those of anything installed are looked up."""
    installed = () if isinstance(record.revision, str) else registry.active().entries(kind)
    known = next((entry.about for entry in installed if entry.name == record.name), About())
    return About(record.display or known.display or record.name, record.source or known.source)
