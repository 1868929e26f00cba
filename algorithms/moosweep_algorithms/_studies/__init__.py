"""The five papers' studies: a sweep file each, the published cells, and the figures."""

from pathlib import Path

from moosweep import Study, register_study
from moosweep_algorithms import _bibea, _mombi, _r2_emoa, _r2_ibea
from moosweep_algorithms._studies import exhibits
from moosweep_indicators import _r_metric

_HERE = Path(__file__).parent


@register_study("r2-ibea", source=_r2_ibea.SOURCE)
def r2_ibea() -> Study:
    """Tables II to IV, and figure 3: with and without the adaptive reference point."""
    return Study(_HERE / "r2-ibea.yaml", _HERE / "r2-ibea.csv", exhibits.reference_point)


@register_study("bibea", source=_bibea.SOURCE)
def bibea() -> Study:
    """Tables IV to VIII, the trained weights, and raw against normalised objectives."""
    return Study(_HERE / "bibea.yaml", _HERE / "bibea.csv", exhibits.normalisation, exhibits.pooled_coverage)


@register_study("mombi2", aliases=["MOMBI-II"], source=_mombi.SOURCE)
def mombi2() -> Study:
    """Tables 2 and 3, and figure 2: MOEA/D's three scalarising functions from 2 to 8 objectives."""
    return Study(_HERE / "mombi2.yaml", _HERE / "mombi2.csv", exhibits.scalarising_functions)


@register_study("r2-emoa", source=_r2_emoa.SOURCE)
def r2_emoa() -> Study:
    """Figures 8 to 10: the optimal 10-distributions, and how near R2-EMOA comes. The paper has no table."""
    return Study(_HERE / "r2-emoa.yaml", exhibits=exhibits.optimal_distributions)


@register_study("r-metric", source=_r_metric.SOURCE)
def r_metric() -> Study:
    """Tables I to III, and figure 12: the effect of Δ."""
    return Study(_HERE / "r-metric.yaml", _HERE / "r-metric.csv", exhibits.effect_of_delta)
