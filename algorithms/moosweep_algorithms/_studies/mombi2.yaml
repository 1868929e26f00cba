# Hernández Gómez and Coello Coello, "Improved Metaheuristic Based on the R2 Indicator for Many-Objective Optimization".
name: mombi2
seeds: 30
checkpoints: 1

# Section 5.1 gives every algorithm the same lattice and operators.
algorithms:
  - {name: dp-dde, label: Dp-DDE}
  - {name: nsga3, label: NSGA-III}
  - {name: r2-moga, label: R2-MOGA, params: {weights: lattice}}
  - {name: r2-ibea, label: R2-IBEA, params: {weights: lattice, crossover_rate: 1, crossover_index: 30}}
  - {name: mombi, label: MOMBI}
  - {name: mombi-asf, label: MOMBI-ASF}
  # Parents are uniformly random, as in the author's code. The paper says binary tournaments, which is the default.
  - {name: mombi2, label: MOMBI-II, params: {tournament: 1}}
  - {name: moead, label: MOEA/D, grid: {scalarising: [tchebycheff, pbi, asf]}}

indicators:
  - {name: delta-p, label: Delta2, params: {p: 2}}
  - {name: hv-approx, label: HV, params: {samples: 20000}}

# The fronts are the lattices of 66, 30 and 10 divisions, projected.
problems:
  - <<: &m3 {front: 2278, algorithm_params: {population: 92}, skip: [MOEA/D]}
    name: dtlz1
    label: dtlz1-m3
    params: {objectives: 3}
    generations: 400
  - {<<: *m3, name: dtlz2, label: dtlz2-m3, params: {objectives: 3}, generations: 250}
  - {<<: *m3, name: dtlz3, label: dtlz3-m3, params: {objectives: 3}, generations: 1000}
  - {<<: *m3, name: dtlz4, label: dtlz4-m3, params: {objectives: 3}, generations: 600}
  - {<<: *m3, name: wfg6, label: wfg6-m3, params: {objectives: 3, variables: 24, position: 4}, generations: 400}
  - {<<: *m3, name: wfg7, label: wfg7-m3, params: {objectives: 3, variables: 24, position: 4}, generations: 400}
  - <<: &m5 {front: 46376, algorithm_params: {population: 126}, skip: [MOEA/D]}
    name: dtlz1
    label: dtlz1-m5
    params: {objectives: 5}
    generations: 600
  - {<<: *m5, name: dtlz2, label: dtlz2-m5, params: {objectives: 5}, generations: 350}
  - {<<: *m5, name: dtlz3, label: dtlz3-m5, params: {objectives: 5}, generations: 1000}
  - {<<: *m5, name: dtlz4, label: dtlz4-m5, params: {objectives: 5}, generations: 1000}
  - {<<: *m5, name: wfg6, label: wfg6-m5, params: {objectives: 5, variables: 47, position: 8}, generations: 750}
  - {<<: *m5, name: wfg7, label: wfg7-m5, params: {objectives: 5, variables: 47, position: 8}, generations: 750}
  - <<: &m10 {front: 92378, algorithm_params: {population: 220}, skip: [MOEA/D, R2-IBEA]}
    name: dtlz1
    label: dtlz1-m10
    params: {objectives: 10}
    generations: 1000
  - {<<: *m10, name: dtlz2, label: dtlz2-m10, params: {objectives: 10}, generations: 750}
  - {<<: *m10, name: dtlz3, label: dtlz3-m10, params: {objectives: 10}, generations: 1500}
  - {<<: *m10, name: dtlz4, label: dtlz4-m10, params: {objectives: 10}, generations: 2000}
  - {<<: *m10, name: wfg6, label: wfg6-m10, params: {objectives: 10, variables: 105, position: 18}, generations: 2000}
  - {<<: *m10, name: wfg7, label: wfg7-m10, params: {objectives: 10, variables: 105, position: 18}, generations: 2000}
  # Figure 2. The paper takes its settings from an earlier one; these are ours.
  - <<: &scaling {name: dtlz3, generations: 1000, skip: [Dp-DDE, NSGA-III, R2-MOGA, R2-IBEA, MOMBI, MOMBI-ASF, MOMBI-II]}
    label: scaling-m2
    params: {objectives: 2}
    algorithm_params: {population: 120}
  - {<<: *scaling, label: scaling-m3, params: {objectives: 3}, algorithm_params: {population: 120}}
  - {<<: *scaling, label: scaling-m4, params: {objectives: 4}, algorithm_params: {population: 120}}
  - {<<: *scaling, label: scaling-m5, params: {objectives: 5}, algorithm_params: {population: 126}}
  - {<<: *scaling, label: scaling-m6, params: {objectives: 6}, algorithm_params: {population: 126}}
  - {<<: *scaling, label: scaling-m7, params: {objectives: 7}, algorithm_params: {population: 84}}
  - {<<: *scaling, label: scaling-m8, params: {objectives: 8}, algorithm_params: {population: 120}}
  # Figure 3: MOMBI-II alone on DTLZ1 with five objectives. The values that are tried are ours.
  - <<: &sampling
      name: dtlz1
      params: {objectives: 5}
      front: 46376
      generations: 600
      skip: [Dp-DDE, NSGA-III, R2-MOGA, R2-IBEA, MOMBI, MOMBI-ASF, MOEA/D]
    label: thresholds-0.005-0.00001
    algorithm_params: {alpha: 0.005, epsilon: 0.00001}
  - {<<: *sampling, label: thresholds-0.005-0.001, algorithm_params: {alpha: 0.005, epsilon: 0.001}}
  - {<<: *sampling, label: thresholds-0.005-0.1, algorithm_params: {alpha: 0.005, epsilon: 0.1}}
  - {<<: *sampling, label: thresholds-0.05-0.00001, algorithm_params: {alpha: 0.05, epsilon: 0.00001}}
  - {<<: *sampling, label: thresholds-0.05-0.001, algorithm_params: {alpha: 0.05, epsilon: 0.001}}
  - {<<: *sampling, label: thresholds-0.05-0.1, algorithm_params: {alpha: 0.05, epsilon: 0.1}}
  - {<<: *sampling, label: thresholds-0.5-0.00001, algorithm_params: {alpha: 0.5, epsilon: 0.00001}}
  - {<<: *sampling, label: thresholds-0.5-0.001, algorithm_params: {alpha: 0.5, epsilon: 0.001}}
  - {<<: *sampling, label: thresholds-0.5-0.1, algorithm_params: {alpha: 0.5, epsilon: 0.1}}
  - {<<: *sampling, label: thresholds-5-0.00001, algorithm_params: {alpha: 5, epsilon: 0.00001}}
  - {<<: *sampling, label: thresholds-5-0.001, algorithm_params: {alpha: 5, epsilon: 0.001}}
  - {<<: *sampling, label: thresholds-5-0.1, algorithm_params: {alpha: 5, epsilon: 0.1}}
  - {<<: *sampling, label: record-1, algorithm_params: {record: 1}}
  - {<<: *sampling, label: record-2, algorithm_params: {record: 2}}
  - {<<: *sampling, label: record-3, algorithm_params: {record: 3}}
  - {<<: *sampling, label: record-5, algorithm_params: {record: 5}}
  - {<<: *sampling, label: record-10, algorithm_params: {record: 10}}
  - {<<: *sampling, label: record-20, algorithm_params: {record: 20}}
  - {<<: *sampling, label: record-50, algorithm_params: {record: 50}}
