name: version-1
algorithms:
  - {name: nsga2, params: {population: 6}}
  - {name: r2-ibea, params: {population: 6}}
problems:
  - {name: zdt1, params: {variables: 3}, front: 20, indicator_params: {preference: [0.3, 0.4]}}
  - {name: dtlz2, params: {variables: 4}, front: 21, indicator_params: {preference: [0.2, 0.5, 0.6]}}
indicators: [igd, {name: r-hv, params: {delta: 1}}]
seeds: 2
evaluations: 60
checkpoints: 2
