name: truss
plugins: [truss.py]
algorithms: [nsga2, r2-ibea, moead, sms-emoa]
problems:
  - {name: truss, algorithm_params: {normalise: true}}
indicators: [hv, {name: igd-plus, params: {normalise: true}}]
seeds: 6
evaluations: 5000
