# Li, Deb and Yao, "R-Metric: Evaluating the Performance of Preference-Based Evolutionary Multiobjective
# Optimization Using Reference Points", section VI.
# Its settings are in a supplement that we do not have. The preference points, populations, budgets and
# operators here come from the authors' other studies and code, and are not confirmed for this one. The budget on ZDT
# is the one at which g-NSGA-II gives its published values.
# The sample `r-metric` is the authors' own. On ZDT6 and DTLZ7 it is not the true front, so it suits no other study.
name: r-metric
seeds: 31
evaluations: 30000

algorithms:
  - {name: r-moead-stm, label: r-MOEA/D-STM}
  # The authors' code measures the distance to the preference in the ranges of the front that is cut.
  - {name: rnsga2, label: R-NSGA-II, params: {scale_by: front}}
  - {name: gnsga2, label: g-NSGA-II}
  - {name: rdom-nsga2, label: r-NSGA-II}

indicators:
  - {name: r-igd, label: R-IGD}
  - {name: r-hv, label: R-HV}

problems:
  # Table I
  - {name: zdt1, label: zdt1-first, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt1a {preference: [0.3, 0.4]}, indicator_params: *zdt1a}
  - {name: zdt2, label: zdt2-first, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt2a {preference: [0.2, 0.8]}, indicator_params: *zdt2a}
  - {name: zdt3, label: zdt3-first, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt3a {preference: [0.15, 0.4]}, indicator_params: *zdt3a}
  - {name: zdt4, label: zdt4-first, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt4a {preference: [0.3, 0.4]}, indicator_params: *zdt4a}
  - {name: zdt6, label: zdt6-first, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt6a {preference: [0.9, 0.3]}, indicator_params: *zdt6a}
  - {name: dtlz1, label: dtlz1-first, front: 10000,
     algorithm_params: &dtlz1a {preference: [0.05, 0.05, 0.2]}, indicator_params: *dtlz1a}
  - {name: dtlz2, label: dtlz2-first, front: 10000,
     algorithm_params: &dtlz2a {preference: [0.2, 0.5, 0.6]}, indicator_params: *dtlz2a}
  - {name: dtlz3, label: dtlz3-first, front: 10000, evaluations: 100000,
     algorithm_params: &dtlz3a {preference: [0.2, 0.5, 0.6]}, indicator_params: *dtlz3a}
  - {name: dtlz4, label: dtlz4-first, front: 10000,
     algorithm_params: &dtlz4a {preference: [0.2, 0.5, 0.6]}, indicator_params: *dtlz4a}
  - {name: dtlz5, label: dtlz5-first, front: 10000,
     algorithm_params: &dtlz5a {preference: [0.1, 0.3, 0.5]}, indicator_params: *dtlz5a}
  - {name: dtlz6, label: dtlz6-first, front: 10000,
     algorithm_params: &dtlz6a {preference: [0.1, 0.3, 0.5]}, indicator_params: *dtlz6a}
  - {name: dtlz7, label: dtlz7-first, front: r-metric,
     algorithm_params: &dtlz7a {preference: [0.165, 0.71, 4.678]}, indicator_params: *dtlz7a}
  # Table II
  - {name: zdt1, label: zdt1-second, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt1b {preference: [0.65, 0.3]}, indicator_params: *zdt1b}
  - {name: zdt2, label: zdt2-second, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt2b {preference: [0.9, 0.4]}, indicator_params: *zdt2b}
  - {name: zdt3, label: zdt3-second, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt3b {preference: [0.4, 0]}, indicator_params: *zdt3b}
  - {name: zdt4, label: zdt4-second, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt4b {preference: [0.65, 0.3]}, indicator_params: *zdt4b}
  - {name: zdt6, label: zdt6-second, front: r-metric, evaluations: 40000,
     algorithm_params: &zdt6b {preference: [0.5, 0.7]}, indicator_params: *zdt6b}
  - {name: dtlz1, label: dtlz1-second, front: 10000,
     algorithm_params: &dtlz1b {preference: [0.3, 0.3, 0.2]}, indicator_params: *dtlz1b}
  - {name: dtlz2, label: dtlz2-second, front: 10000,
     algorithm_params: &dtlz2b {preference: [0.7, 0.8, 0.5]}, indicator_params: *dtlz2b}
  - {name: dtlz3, label: dtlz3-second, front: 10000, evaluations: 100000,
     algorithm_params: &dtlz3b {preference: [0.7, 0.8, 0.5]}, indicator_params: *dtlz3b}
  - {name: dtlz4, label: dtlz4-second, front: 10000,
     algorithm_params: &dtlz4b {preference: [0.7, 0.8, 0.5]}, indicator_params: *dtlz4b}
  - {name: dtlz5, label: dtlz5-second, front: 10000,
     algorithm_params: &dtlz5b {preference: [0.6, 0.7, 0.5]}, indicator_params: *dtlz5b}
  - {name: dtlz6, label: dtlz6-second, front: 10000,
     algorithm_params: &dtlz6b {preference: [0.6, 0.7, 0.5]}, indicator_params: *dtlz6b}
  - {name: dtlz7, label: dtlz7-second, front: r-metric,
     algorithm_params: &dtlz7b {preference: [0.75, 0.15, 6]}, indicator_params: *dtlz7b}
  # Table III
  - name: dtlz2
    label: dtlz2-m5
    params: {objectives: 5}
    evaluations: 80000
    algorithm_params: &five {preference: [0.1, 0.3, 0.2, 0.4, 0.2]}
    indicator_params: {<<: *five, delta: 0.5}
  - name: dtlz2
    label: dtlz2-m10
    params: {objectives: 10}
    evaluations: 150000
    algorithm_params: &ten {preference: [0.3, 0.3, 0.3, 0.1, 0.3, 0.55, 0.35, 0.35, 0.25, 0.45]}
    indicator_params: {<<: *ten, delta: 0.5}
