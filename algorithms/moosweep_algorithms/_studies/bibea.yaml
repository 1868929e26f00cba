# Phan, Suzuki and Hayashi, "BIBEA: Boosted Indicator Based Evolutionary Algorithm for Multiobjective Optimization".
name: bibea

# The paper does not say where it normalises. Its BIBEA, IBEA-HD2, IBEA-HypE and IBEA-eps1 behave as on raw
# objectives, and the others as on normalised ones.
algorithms:
  - {name: bibea, label: "BIBEA v={tournament}", params: {ensemble: published}, grid: &sizes {tournament: [2, 3, 4, 5]}}
  - {name: ibea, label: "IBEA-eps2 v={tournament}", grid: *sizes}
  # The study ran in jMetal, whose hypervolume difference then overstated some volumes. Only that formula gives the
  # printed IGD on ZDT1. For the correct one, write {fitness: hd2}.
  - name: ibea
    label: "IBEA-HD2 v={tournament}"
    params: {fitness: {name: hd2, params: {formula: jmetal-4}}, normalise: false}
    grid: *sizes
  # The text says that HypE also chooses the survivors, but the printed column is that of HypE choosing the
  # parents and eps2 the survivors. For the text's version, write {fitness: hype}.
  - {name: ibea, label: "IBEA-HypE v={tournament}", params: {mating: hype, normalise: false}, grid: *sizes}
  # Table I counts from W1, but these columns count from W0: they behave as its three symmetric weightings do.
  - {name: ibea, label: "IBEA-W0 v={tournament}", params: {fitness: w1}, grid: *sizes}
  - {name: ibea, label: "IBEA-W3 v={tournament}", params: {fitness: w4}, grid: *sizes}
  - {name: ibea, label: "IBEA-W6 v={tournament}", params: {fitness: w7}, grid: *sizes}
  - {name: ibea, label: "IBEA-H v={tournament}", params: {fitness: h}, grid: *sizes}
  - {name: ibea, label: "IBEA-eps1 v={tournament}", params: {fitness: eps1, normalise: false}, grid: *sizes}
  - {name: nsga2, label: NSGA-II v=5, params: {tournament: 5}}
  - {name: bibea, label: BIBEA normalised, params: {ensemble: published, normalise: true}}
  - {name: ibea, label: IBEA-eps2 raw, params: {tournament: 5, normalise: false}}
  - {name: bibea, label: BIBEA trained}

# The paper's scores are jMetal's, against jMetal's fronts.
indicators:
  - {name: hv-ratio, label: HVR, params: {clip: true}}
  - {name: igd-jmetal, label: IGD}

seeds: 20
generations: 150
problems:
  - {name: zdt1, front: jmetal}
  - {name: zdt2, front: jmetal}
  - {name: zdt3, front: jmetal}
  - {name: zdt4, front: jmetal}
  - {name: zdt6, front: jmetal}
  - {name: dtlz1, seeds: 10, generations: 200, front: jmetal}
  - {name: dtlz2, seeds: 10, generations: 200, front: jmetal}
  # jMetal's 4,000 points on DTLZ3 and DTLZ4 can be rebuilt only nearly, so distances to them are approximate.
  # HVR takes the volume and the span of its own files.
  - {name: dtlz3, seeds: 10, generations: 500, front: jmetal-thinned, indicator_params: {HVR: {front_volume: 0.46416, ideal: [0, 0, 0], nadir: [1, 1, 1]}}}
  - name: dtlz4
    seeds: 10
    generations: 200
    front: jmetal-thinned
    indicator_params: {HVR: {front_volume: 0.42115, ideal: [0.022, 0, 0], nadir: [1, 0.989, 0.989]}}
  - {name: dtlz7, seeds: 10, generations: 200, front: jmetal}
