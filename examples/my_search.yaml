name: my-search
plugins: [my_search.py]
algorithms:
  - nsga2
  - loner
  - {name: bibea, params: {training: {extra_fitness: [balance], populations: 1000}}}
problems: [bowl, zdt1]
indicators: [hv, worst-gap]
seeds: 6
evaluations: 5000
