"""Each algorithm's selection step, against a plain NumPy rendering of its formula."""

import moocore
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import moosweep
from moosweep._core.execution import fitted
from moosweep._solve import prepare
from moosweep.geometry import lattice
from moosweep_algorithms import crowding_distance, pareto_ranks, weight_vectors
from moosweep_algorithms._boosting.bibea import boosted_parents
from moosweep_algorithms._boosting.training import Training, _areas
from moosweep_algorithms._decomposition.moead_stm import stable_matching
from moosweep_algorithms._dominance.nsga3 import Hyperplane, associate
from moosweep_algorithms._indicator_based.staircase import sampled_staircase, staircase
from moosweep_algorithms._r2.mombi2 import ReferencePoints
from moosweep_algorithms._selection.pareto import successive_orders
from moosweep_algorithms._selection.reference_lines import unit_columns
from moosweep_indicators._kernels.shared_volume import SharedVolume
from support import dominates, on_sphere, plain_ranks

KEEP = 15


@pytest.fixture(params=[(2, 0.3), (3, 0.3), (3, 0.02), (5, 0.5)], ids=str)
def F(request):
    objectives, noise = request.param
    return on_sphere(np.random.default_rng(objectives), 2 * KEEP, objectives, noise) * np.arange(1, objectives + 1)


def survivors(name, F, spent=0, earlier=None, seed=1, **params):
    problem = moosweep.problem("dtlz2", objectives=F.shape[1])
    algorithm = fitted(moosweep.algorithm(name, population=KEEP, **params), problem)
    run = moosweep.Run(problem, 100, seed, {key: prepare(work) for key, work in algorithm.prepare(problem).items()})
    run.evaluate(run.sample(spent))
    state = algorithm.start(run)
    if earlier is not None:
        algorithm.survive(earlier, KEEP, state)
    return algorithm.survive(F, KEEP, state)


def assert_keeps_best(kept, *keys):
    """No one dropped is ahead of anyone kept, by the keys in order."""
    rows = list(zip(*(np.round(key, 12) for key in keys), strict=True))
    assert len(set(kept)) == KEEP
    assert max(rows[i] for i in kept) <= min(row for i, row in enumerate(rows) if i not in kept)


def plain_crowding(F, ranks):
    distance = np.zeros(len(F))
    for rank in np.unique(ranks):
        for column in F.T:
            front = np.flatnonzero(ranks == rank)
            front = front[column[front].argsort()]
            if len(front) > 1:
                distance[front[1:-1]] += (column[front[2:]] - column[front[:-2]]) / np.ptp(column[front])
                distance[front[[0, -1]]] = np.inf
    return distance


def best_positions(U, norms):
    return np.min([np.lexsort((norms, column)).argsort() for column in U.T], axis=0)


@pytest.mark.parametrize("objectives", [2, 3, 4, 7])
@pytest.mark.parametrize("levels", [3, 1000])
def test_pareto_ranks_with_ties_and_duplicates(objectives, levels):
    F = np.random.default_rng(levels).integers(0, levels, (300, objectives)).astype(float)
    assert pareto_ranks(F).tolist() == plain_ranks(F).tolist()


def test_nsga2(F):
    np.testing.assert_allclose(crowding_distance(F), plain_crowding(F, plain_ranks(F)))
    assert_keeps_best(survivors("nsga2", F)[0], plain_ranks(F), -plain_crowding(F, plain_ranks(F)))


def test_nsga2_settles_ties_by_the_earlier_objectives():
    F = np.random.default_rng(1).integers(0, 4, (300, 4)).astype(float)
    assert successive_orders(F).tolist() == [np.lexsort(F.T[: k + 1]).tolist() for k in range(4)]


@pytest.mark.parametrize("rule", ["dominance", "rank"])
def test_nsga2_tournaments(F, rule):
    problem = moosweep.problem("dtlz2", objectives=F.shape[1])
    algorithm = moosweep.algorithm("nsga2", population=len(F), binary_tournament=rule)
    run, ranks = moosweep.Run(problem, 0, 1, {}), plain_ranks(F)
    crowding = np.where(np.bincount(ranks)[ranks] > 1, plain_crowding(F, ranks), np.inf)
    beats = np.array([[dominates(a, b) for b in F] for a in F]) if rule == "dominance" else ranks[:, None] < ranks
    by_crowding = (crowding[:, None] > crowding) + (crowding[:, None] == crowding) / 2
    chances = np.where(beats | beats.T, beats, by_crowding) * (1 - np.eye(len(F)))
    kept, fitness = algorithm.survive(F, len(F), run)
    wins = np.bincount(kept[algorithm.choose_parent_rows(run, F[kept], fitness, 300_000)], minlength=len(F))
    np.testing.assert_allclose(wins / 300_000, chances.sum(axis=1) / chances.sum(), atol=0.002)


@pytest.mark.parametrize("adaptive", [True, False])
def test_r2_ibea(F, adaptive):
    W = weight_vectors("random", F.shape[1], 21)
    z = F.min(axis=0) - np.ptp(F, axis=0).max() if adaptive else 0
    U = (W * np.abs(F - z)[:, None]).max(axis=2)
    terms = np.exp(-(U.mean(axis=1)[:, None] - np.minimum(U[:, None], U).mean(axis=2)) / 0.005) * (1 - np.eye(len(F)))
    alive = list(range(len(F)))
    while len(alive) > KEEP:
        del alive[terms[np.ix_(alive, alive)].sum(axis=0).argmax()]
    kept, fitness = survivors("r2-ibea", F, weights=W, adaptive_reference=adaptive)
    assert kept.tolist() == alive
    np.testing.assert_allclose(np.exp(-fitness), terms[np.ix_(alive, alive)].sum(axis=0), rtol=1e-8)


def test_ibea_normalises_and_bibea_does_not(F):
    def kept_by(S, c):
        terms, alive = -(S[:, None] - S).max(axis=2) / (0.05 * c), list(range(len(S)))
        while len(alive) > KEEP:
            del alive[(np.exp(terms[np.ix_(alive, alive)]) * (1 - np.eye(len(alive)))).sum(axis=0).argmax()]
        return alive

    assert survivors("ibea", F)[0].tolist() == kept_by((F - F.min(axis=0)) / np.ptp(F, axis=0), 1)
    assert survivors("bibea", F, ensemble={"h": 0.2, "eps2": 0.5})[0].tolist() == kept_by(F, 1)


def test_boosted_parents_follow_algorithm_3():
    # Two members, tournaments of 2: an operator nominates its favourite with probability 3/4.
    fitness = np.array([[1.0, 0], [0, 1], [0, 1]])
    alphas = np.array([0.9, 0.3, 0.2])
    expected = 0
    for nominees in np.ndindex(2, 2, 2):
        nominees = np.array(nominees)
        phi = (nominees[:, None] == nominees) @ alphas
        expected += (
            np.where(nominees == fitness.argmax(axis=1), 0.75, 0.25).prod() * phi[nominees == 1].sum() / phi.sum()
        )
    stream = np.random.SeedSequence(1).generate_state(4, np.uint64)
    assert boosted_parents(stream, fitness, alphas, 2, 200_000).mean() == pytest.approx(expected, abs=0.004)


def test_boosting_follows_algorithm_1():
    successes = np.array([[[1, 1, 1, 0], [1, 0, 0, 1], [0, 0, 1, 0]]] * 3, dtype=bool)
    training = Training(fitness=("h", "eps1", "eps2"), rounds=3).resolved()
    members = training.combine([successes[..., :1], successes[..., 1:]])["members"]
    # Weights go from 1/4 each to (1, 1, 1, 3)/6, and then to (1, 2, 2, 3)/8.
    assert [member["fitness"] for member in members] == ["h", "eps1", "eps2"]
    np.testing.assert_allclose([member["error"] for member in members], [1 / 4, 1 / 3, 3 / 4])
    np.testing.assert_allclose([member["alpha"] for member in members], [np.log(3) / 2, np.log(2) / 2, 0])
    assert np.isfinite(training.combine([np.ones((3, 3, 4), bool)])["members"][0]["alpha"])


def test_training_populations_and_their_volumes():
    rng = np.random.default_rng(1)
    F = Training().resolved()._populations(200, rng).reshape(-1, 2)
    assert (F[:, 1] >= 1 - np.sqrt(F[:, 0])).all()
    np.testing.assert_allclose(F.mean(axis=0), [3 / 5, 5 / 8], atol=0.01)  # the region's centroid
    subsets = rng.integers(0, 100, (10, 20))
    np.testing.assert_allclose(_areas(F[:100], subsets), [moocore.hypervolume(F[rows], ref=[1, 1]) for rows in subsets])


@pytest.mark.parametrize("name", ["mombi", "mombi-asf", "mombi2"])
def test_mombi_normalised(F, name):
    W = weight_vectors("lattice", F.shape[1], KEEP)
    Y = (F - F.min(axis=0)) / ((F if name == "mombi2" else F[:KEEP]).max(axis=0) - F.min(axis=0))
    U = (Y[:, None] * (np.where(W, W, 1e-4) if name == "mombi" else 1 / np.where(W, W, 0.01))).max(axis=2)
    norms = np.linalg.norm(Y, 2 if name == "mombi2" else 1, axis=1)
    kept = survivors(name, F, **({"normalise": True} if name == "mombi" else {}))[0]
    assert_keeps_best(kept, best_positions(U, norms), norms if name == "mombi2" else U.min(axis=1))


def test_mombi_measures_raw_objectives_from_the_best_values_seen(F):
    W, earlier = weight_vectors("lattice", F.shape[1], KEEP), F - np.linspace(0.5, 0, F.shape[1])
    Y = F - earlier.min(axis=0)
    U = (Y[:, None] * np.where(W, W, 1e-4)).max(axis=2)
    assert_keeps_best(survivors("mombi", F, earlier=earlier)[0], best_positions(U, Y.sum(axis=1)), U.min(axis=1))


def test_mombi2_reference_points():
    points = ReferencePoints(np.array([[0.0, 0, 1], [4, 1, 1]]), 0.5, 1e-3, 5)
    for _ in range(5):
        assert points.high.tolist() == [4, 1, 1]  # nothing moves until the record is full
        points.update(np.array([-1.0, 0, 1]), np.array([2, 1.5, 1]))
    assert points.low.tolist() == [-1, 0, 1]
    assert points.high.tolist() == [3, 2, 3]  # halfway in; reflected outward; flat, so the largest of the others
    for _ in range(5):
        assert points.high[0] == 3  # marked
        points.update(points.low, np.array([2, 1.5, 1]))
    assert points.high.tolist() == [2.5, 1.75, 2]
    points.update(points.low, np.array([9, 1.5, 1]))
    assert points.high.tolist() == [9, 9, 9]


@pytest.mark.parametrize("name", ["r2-moga", "r2-mode"])
def test_r2_layers(F, name):
    W = weight_vectors("random", F.shape[1], 9)
    U = (W * (F - F.min(axis=0))[:, None]).max(axis=2)
    ranks, layer = np.full(len(F), np.inf), 0
    while np.isinf(ranks).any():
        ranks[np.where(np.isinf(ranks)[:, None], U, np.inf).argmin(axis=0)], layer = layer, layer + 1
    ever = set()
    for seed in range(40):
        kept, fitness = survivors(name, F, seed=seed, weights=W)
        assert_keeps_best(kept, ranks)
        assert np.array_equal(fitness, -ranks[kept])
        ever.update(kept)
    assert ever == set(np.flatnonzero(ranks <= np.sort(ranks)[KEEP - 1]))  # the last layer is cut at random


def plain_staircase(cells, resolution):
    def covered(nodes):
        return (cells <= nodes[:, None]).all(axis=2).any(axis=1)

    nodes = np.array(list(np.ndindex(*[resolution] * cells.shape[1])))
    steps = [(nodes[:, k] > 0) & ~covered(nodes - step) for k, step in enumerate(np.eye(cells.shape[1]))]
    return nodes[covered(nodes) & np.any(steps, axis=0)]


@pytest.mark.parametrize(("objectives", "resolution"), [(2, 100), (3, 10), (5, 4), (7, 3), (4, 2)])
def test_the_staircase(objectives, resolution):
    rng = np.random.default_rng(objectives)
    cells = (on_sphere(rng, 12, objectives) * resolution).astype(np.int64)
    cells = cells[cells.any(axis=1)]
    expected = plain_staircase(cells, resolution).tolist()
    assert staircase(cells, resolution).tolist() == expected
    sampled = sampled_staircase(cells, resolution, rng.exponential(size=(objectives, 200))).tolist()
    assert 1 < len(sampled) == len(set(map(tuple, sampled))) and all(node in expected for node in sampled)


@pytest.mark.parametrize("resolution", [1, 6])
def test_dp_dde(F, resolution):
    best = plain_ranks(F) == 0
    Y = (F - F[best].min(axis=0)) / np.ptp(F[best], axis=0)
    cells = np.minimum(np.floor(resolution * Y[best]), resolution - 1)
    nodes = plain_staircase(cells, resolution)
    D = cdist(Y, (nodes if len(nodes) else np.unique(cells, axis=0)) / resolution)
    owned = D.argmin(axis=0) == np.arange(len(F))[:, None]
    served = np.where(owned.any(axis=1), np.sqrt((D**2 * owned).sum(axis=1)), -1)
    assert_keeps_best(survivors("dp-dde", F, resolution=resolution, p=2)[0], plain_ranks(F), -served, D.min(axis=1))


def test_nsga3_tells_apart_points_that_all_but_lie_on_a_line():
    Y = np.array([[7e-11, 4e-12, 15.1], [3e-12, 4e-12, 1.0], [0.5, 0.4, 0.3]])
    lines = unit_columns(np.array([[0.0, 0, 1], [1, 1, 1]]))
    niches, gaps = associate(Y, lines)
    assert niches.tolist() == [0, 0, 1]
    np.testing.assert_allclose(gaps, [7e-11**2 + 4e-12**2, 5e-12**2, 0.02], rtol=1e-9)


def test_nsga3_intercepts():
    F = np.array([[4, 0.1, 0], [0, 2, 0.1], [0.1, 0, 1], [5, 3, 2], [1, 1, 0.3]]) + 7
    np.testing.assert_allclose(Hyperplane(3).normalised(F), (F - 7) * np.linalg.solve(F[:3] - 7, np.ones(3)))


def test_nsga3_niching(F):
    ranks, kept = plain_ranks(F), np.isin(range(len(F)), survivors("nsga3", F)[0])
    last = np.sort(ranks)[KEEP - 1]
    assert kept.sum() == KEEP and kept[ranks < last].all() and not kept[ranks > last].any()
    Y = Hyperplane(F.shape[1]).normalised(F[ranks <= last])
    kept, ranks = kept[ranks <= last], ranks[ranks <= last]
    lines = unit_columns(weight_vectors("lattice", F.shape[1], KEEP)).T
    distances = np.linalg.norm(Y[:, None] - (Y @ lines.T)[..., None] * lines, axis=2)
    niches = distances.argmin(axis=1)
    crowd = np.bincount(niches[kept], minlength=KEEP)
    # No niche that was given a member is fuller by two than one that still has candidates.
    assert crowd[niches[kept & (ranks == last)]].max() <= crowd[niches[~kept]].min(initial=KEEP) + 1
    for niche in set(niches[kept]) - set(niches[ranks < last]):
        assert kept[np.where(niches == niche, distances[:, niche], np.inf).argmin()]


def test_hype(F):
    if F.shape[1] > 3:
        F = F[:, :3].copy()
    ranks, reference = plain_ranks(F), np.full(F.shape[1], 9.0)
    last = np.sort(ranks)[KEEP - 1]
    front = np.flatnonzero(ranks == last)
    room = KEEP - (ranks < np.sort(ranks)[KEEP - 1]).sum()
    while len(front) > room:
        front = np.delete(front, SharedVolume(F[front], reference, 0, None).fitness(len(front) - room).argmin())
    assert set(survivors("hype", F, reference=reference)[0]) == {*np.flatnonzero(ranks < last), *front}


def preference_distances(F, points, rows=slice(None)):
    return np.array([np.sqrt((((F - z) / np.ptp(F[rows], axis=0)) ** 2).mean(axis=1)) for z in points])


@pytest.mark.parametrize("scale_by", ["population", "front"])
def test_rnsga2(F, scale_by):
    points, ranks = F[:2] * 0.7, plain_ranks(F)
    distances = preference_distances(F, points, (ranks == np.sort(ranks)[KEEP - 1]) | (scale_by == "population"))
    positions = np.min([[((ranks == ranks[i]) & (d < d[i])).sum() for i in range(len(F))] for d in distances], axis=0)
    assert_keeps_best(survivors("rnsga2", F, preference=points, epsilon=0, scale_by=scale_by)[0], ranks, positions)


def test_rnsga2_clears_all_but_one_of_a_cluster():
    x = np.concatenate([0.5 + np.arange(16) * 1e-6, np.linspace(0, 1, 14)])
    assert (survivors("rnsga2", np.column_stack([x, 1 - x]), preference=[0.5, 0.5])[0] < 16).sum() == 1


def test_gnsga2(F):
    z = np.percentile(F, 25, axis=0)
    flagged = (z >= F).all(axis=1) | (z <= F).all(axis=1)
    ranks = plain_ranks(F + 100 * ~flagged[:, None])
    assert_keeps_best(survivors("gnsga2", F, preference=z)[0], ranks, -plain_crowding(F, ranks))


def test_rdom_nsga2(F):
    [d], delta = preference_distances(F, F[:1] * 0.7), 1 - 0.9 * 0.8
    ranks, left, rank = np.zeros(len(F)), list(d.argsort()), 0
    while left:
        front = []
        for i in left:
            if not any(dominates(F[j], F[i]) for j in left) and not any(d[j] < d[i] - delta * np.ptp(d) for j in front):
                front.append(i)
        ranks[front], left, rank = rank, [i for i in left if i not in front], rank + 1
    assert_keeps_best(survivors("rdom-nsga2", F, spent=80, preference=F[0] * 0.7)[0], ranks, -plain_crowding(F, ranks))


def test_the_matching_is_stable(F):
    W = weight_vectors("random", F.shape[1], KEEP)
    g, lines = (F / W[:, None]).max(axis=2), unit_columns(W).T
    gaps = np.linalg.norm(F[:, None] - (F @ lines.T)[..., None] * lines, axis=2)
    matched = stable_matching(g.copy(), F, lines.T.copy()).tolist()
    assert len(set(matched)) == KEEP
    for subproblem, own in enumerate(matched):
        for better in np.flatnonzero(g[subproblem] < g[subproblem, own]):
            assert better in matched and gaps[better, matched.index(better)] < gaps[better, subproblem]


@pytest.mark.parametrize(
    ("preference", "origin"), [((0.3, 0.4), (0, 0)), ((0.4, 0), (0, -0.77)), ((1, 2, 6), (0, 0, 0))]
)
def test_r_moead_stm_takes_the_vectors_nearest_the_ray(preference, origin):
    m = len(origin)
    pool, centre = lattice(m, {2: 999, 3: 44}[m]), np.subtract(preference, origin)
    chosen = moosweep.algorithm("r-moead-stm", preference=preference)._biased(np.array(origin, float), np.ones(m))
    distances = [np.sort(cdist(W, [centre / centre.sum()]).ravel())[:100] for W in (chosen, pool)]
    np.testing.assert_allclose(*distances)


def test_r_moead_stm_follows_an_origin_that_falls():
    """ZDT3 reaches below 0. Aimed from the first origin, the vectors would lie along the first axis."""
    F = moosweep.solve(
        moosweep.algorithm("r-moead-stm", preference=[0.4, 0]), moosweep.problem("zdt3"), evaluations=20_000
    ).F
    assert np.linalg.norm(np.median(F, axis=0) - [0.4, 0]) < 0.1


def scripted(name, stream, **params):
    """Each generation's F on a problem that answers with the rows of `stream`, whatever it is asked."""
    rows = iter(stream)
    problem = moosweep.Problem(lambda x: next(rows), [0] * 3, [1] * 3, stream.shape[1], vectorised=False)
    algorithm = fitted(moosweep.algorithm(name, population=8, **params), problem)
    return [F.copy() for _, F, _ in algorithm.search(moosweep.Run(problem, len(stream), 1, {}))]


def improving(objectives):
    return on_sphere(np.random.default_rng(5), 408, objectives, 0.15) * np.linspace(1.5, 1, 408)[:, None]


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize(("name", "offspring"), [("sms-emoa", 1), ("r2-emoa", 1), ("r2-emoa", 4)])
def test_steady_state_removal(name, offspring, objectives):
    stream, W = improving(objectives), weight_vectors("random", objectives, 5000)

    def losses(front):
        if name == "sms-emoa":
            return moocore.hv_contributions(front, ref=front.max(axis=0) + 1)
        U = (W * front[:, None]).max(axis=2)
        return np.array([np.delete(U, i, 0).min(axis=0, initial=1e9).mean() for i in range(len(front))])

    generations = scripted(name, stream, **({"weights": W, "offspring": offspring} if name == "r2-emoa" else {}))
    P = stream[:8]
    for spent in range(8, len(stream), offspring):
        P = np.vstack([P, stream[spent : spent + offspring]])
        while len(P) > 8:
            last = np.flatnonzero(plain_ranks(P) == plain_ranks(P).max())
            P = np.delete(P, last[losses(P[last]).argmin()], axis=0)
        if (spent + offspring) % 8 == 0:
            assert sorted(map(tuple, generations[(spent + offspring) // 8 - 1])) == sorted(map(tuple, P))


@pytest.mark.parametrize("scalarising", ["tchebycheff", "asf", "pbi"])
def test_moead_replacement(scalarising):
    """With everyone as neighbours and no limit on replacements, the order of the visits cannot matter."""
    stream, W = improving(3), weight_vectors("random", 3, 8)

    def g(Y):
        if scalarising != "pbi":
            return (Y * W if scalarising == "tchebycheff" else Y / W).max(axis=1)
        unit = W / np.linalg.norm(W, axis=1, keepdims=True)
        d1 = (Y * unit).sum(axis=1, keepdims=True)
        return d1.ravel() + 5 * np.linalg.norm(Y - d1 * unit, axis=1)

    P = stream[:8].copy()
    for spent, f in enumerate(stream[8:], 9):
        z = stream[:spent].min(axis=0)
        P[g(f - z) < g(P - z)] = f
    assert np.array_equal(scripted("moead", stream, weights=W, scalarising=scalarising, replacements=8)[-1], P)
