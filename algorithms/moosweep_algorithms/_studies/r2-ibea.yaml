# Phan and Suzuki, "R2-IBEA: R2 Indicator Based Evolutionary Algorithm for Multiobjective Optimization".
name: r2-ibea
seeds: 20
evaluations: 30000

algorithms:
  - {name: r2-ibea, label: R2-IBEA}
  - {name: nsga2, label: NSGA-II}
  # No lattice has the paper's 100 vectors beyond two objectives, so its rivals get R2-IBEA's too.
  - {name: moead, label: MOEA/D, params: {weights: hypervolume}}
  - {name: ibea, label: IBEA-eps2}
  - name: r2-emoa
    label: R2-EMOA
    # The study ran in jMetal, so these are jMetal's operators.
    params: {population: 100, weights: hypervolume, weight_count: 100, crossover_rate: 0.9, variable_rate: 0.5, crossover_index: 20}
  - {name: r2-ibea, label: R2-IBEA fixed, params: {adaptive_reference: false}}

# The paper's scores are jMetal's, against jMetal's fronts.
indicators:
  - {name: hv-ratio, label: HVR, params: {clip: true}}
  - {name: spread, label: GS}
  - {name: gd-jmetal, label: GD}
  - {name: igd-jmetal, label: IGD}
  - {name: epsilon, label: Epsilon}
  - {name: hv-ratio, label: HV, params: {front_volume: 1}}

problems:
  - {name: zdt1, front: jmetal}
  - {name: zdt2, front: jmetal}
  - {name: zdt3, front: jmetal}
  - {name: zdt4, front: jmetal}
  - {name: zdt6, front: jmetal}
  - {name: dtlz1, front: jmetal}
  - {name: dtlz2, front: jmetal}
  # jMetal's 4,000 points on DTLZ3 and DTLZ4 can be rebuilt only nearly, so distances to them are approximate.
  # HVR takes the volume and the span of its own files.
  - {name: dtlz3, front: jmetal-thinned, evaluations: 50000, indicator_params: {HVR: {front_volume: 0.46416, ideal: [0, 0, 0], nadir: [1, 1, 1]}}}
  - name: dtlz4
    front: jmetal-thinned
    indicator_params: {HVR: {front_volume: 0.42115, ideal: [0.022, 0, 0], nadir: [1, 0.989, 0.989]}}
  - {name: dtlz7, front: jmetal}
  - {name: dtlz1, label: dtlz1-m5, params: {objectives: 5}, front: 2000}
  - {name: dtlz2, label: dtlz2-m5, params: {objectives: 5}, front: 2000}
  - {name: dtlz3, label: dtlz3-m5, params: {objectives: 5}, front: 2000, evaluations: 50000}
  - {name: dtlz4, label: dtlz4-m5, params: {objectives: 5}, front: 2000}
  - {name: dtlz7, label: dtlz7-m5, params: {objectives: 5}, front: 2000}
