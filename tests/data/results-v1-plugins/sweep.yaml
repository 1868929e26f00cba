name: version-1-plugins
plugins: [mine.py]
algorithms: [{name: sums, params: {population: 4}}, {name: nsga3, params: {population: 4}}, {name: "pymoo:nsga2", params: {population: 4}}]
problems: [curve]
indicators: [igd, points]
seeds: 2
evaluations: 12
checkpoints: 1
