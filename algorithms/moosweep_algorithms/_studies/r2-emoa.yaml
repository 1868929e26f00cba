# Brockhoff, Wagner and Trautmann, "R2 Indicator Based Multiobjective Search", section 5.
name: r2-emoa
seeds: 10
evaluations: 150000

algorithms:
  - {name: r2-emoa, label: R2-EMOA weights}
  - {name: r2-emoa, label: R2-EMOA angles, params: {weights: angles}}
  - {name: sms-emoa, label: SMS-EMOA, params: {population: 10, crossover_rate: 1, variable_rate: 0.9}}

indicators:
  - {name: r2, label: R2 weights}
  - {name: r2, label: R2 angles, params: {weights: angles}}

problems:
  - {name: zdt1, algorithm_params: &origin {utopia: [0, 0]}, indicator_params: *origin}
  - {name: dtlz1, params: {objectives: 2}, algorithm_params: *origin, indicator_params: *origin}
  - {name: dtlz2, params: {objectives: 2}, algorithm_params: *origin, indicator_params: *origin}
  - {name: zdt3, algorithm_params: &lower {utopia: [0, -0.7735]}, indicator_params: *lower}
  - {name: dtlz7, params: {objectives: 2, upper: 2.116426807}, algorithm_params: *origin, indicator_params: *origin}
