name: demo
algorithms: [nsga2, ibea, r2-ibea, bibea]
problems: [zdt1, zdt2, zdt3, dtlz1, dtlz2, dtlz7]
indicators: [hv-ratio, igd, epsilon]
seeds: 10
evaluations: 30000
