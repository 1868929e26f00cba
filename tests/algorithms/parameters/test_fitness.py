"""A user's fitness states its memory and its scale as the built-in ones do."""

import pytest

import moosweep
from problem_cases import ZDT1, build


class Plain(moosweep.Fitness):
    def values(self, F, reference, normalised, rng):
        return -F.sum(axis=1)


class Hungry(Plain):
    def bytes_to_rate(self, members, objectives):
        return members * objectives * 10**9


class ForWideFronts(Plain):
    suited_front_width = 1000


def test_its_memory_counts(monkeypatch):
    monkeypatch.setenv("MOOSWEEP_MEMORY_GB", "16")
    with pytest.raises(moosweep.InputError, match="about 80 GB"):  # 40 parents and children, with two objectives
        moosweep.solve(build("ibea", fitness=Hungry()), ZDT1, evaluations=40)


@pytest.mark.parametrize(
    ("fitness", "width", "due"), [(Plain, 1e6, False), (ForWideFronts, 1e3, False), (ForWideFronts, 1e6, True)]
)
def test_its_width_decides_the_notice(fitness, width, due):
    front = width * ZDT1.front()
    notice = build("ibea", fitness=fitness(), normalise=False).notice_on_scales(front.min(axis=0), front.max(axis=0))
    assert ("too wide" in (notice or "")) == due
