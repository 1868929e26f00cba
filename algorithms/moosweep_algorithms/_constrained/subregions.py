"""The kernels of C-TAEA's two archives. A subregion holds the points that lie nearest to one weight vector's line."""

import numpy as np

from moosweep.compiled import Floats, Integers, ascending, kernel, leaf
from moosweep_algorithms._selection.reference_lines import nearest_lines


@kernel
def associate(Y: Floats, directions: Floats, weights: Floats) -> tuple[Integers, Floats]:
    """Algorithm 1: each row's subregion, and its Tchebycheff value max_k y_k/w_k there. Y starts at the ideal point."""
    regions, values = nearest_lines(Y, directions), np.zeros(len(Y))
    for i in range(len(Y)):
        for k in range(Y.shape[1]):
            values[i] = max(values[i], Y[i, k] / weights[regions[i], k])
    return regions, values


@leaf
def _nearest_in_region(Y: Floats, regions: Integers, i: int) -> tuple[float, int]:
    least, nearest = np.inf, -1
    for j in range(len(Y)):
        if regions[j] == regions[i] and j != i:
            distance = 0.0
            for k in range(Y.shape[1]):
                distance += (Y[i, k] - Y[j, k]) ** 2
            if distance < least:
                least, nearest = distance, j
    return least, nearest


@kernel
def thin(Y: Floats, regions: Integers, values: Floats, region_count: int, keep: int) -> None:
    """Algorithm 2: of the closest pair in a most crowded subregion the one of larger value goes, until `keep` are left.

    A row that goes gets the region -1.
    """
    crowds, gaps, nearest = np.zeros(region_count, np.int64), np.empty(len(Y)), np.empty(len(Y), np.int64)
    for i in range(len(Y)):
        crowds[regions[i]] += 1
        gaps[i], nearest[i] = _nearest_in_region(Y, regions, i)
    for _ in range(len(Y) - keep):
        worst, most = 0, 0
        for i in range(len(Y)):
            crowd = crowds[regions[i]] if regions[i] >= 0 else -1
            closer = gaps[i] < gaps[worst] or (gaps[i] == gaps[worst] and values[i] > values[worst])
            if crowd > most or (crowd == most and closer):
                worst, most = i, crowd
        crowds[regions[worst]] -= 1
        regions[worst] = -1
        for i in range(len(Y)):
            if nearest[i] == worst and regions[i] >= 0:
                gaps[i], nearest[i] = _nearest_in_region(Y, regions, i)


@kernel
def complement(regions: Integers, best_first: Integers, taken: Integers) -> Integers:
    """Algorithm 3: the rows in the order in which the diversity archive takes them.

    In round t = 1, 2, …, each subregion in turn gives its best t - c rows, where `taken` holds its c, the number of
    members that the convergence archive has there.
    """
    places, rounds, given = np.empty(len(regions)), np.ones(len(taken), np.int64), np.zeros(len(taken), np.int64)
    for place in range(len(best_first)):
        row = best_first[place]
        region = regions[row]
        places[row] = ((taken[region] + rounds[region]) * len(taken) + region) * len(regions) + place
        given[region] += 1
        if given[region] == rounds[region]:
            rounds[region], given[region] = rounds[region] + 1, 0
    return ascending(places)
