"""The command train."""

import json
from pathlib import Path
from typing import Annotated

import typer

from moosweep._cli.options import Address, Plugins, ProblemParams, Workers, load_plugins, names_from, params_from
from moosweep._cli.printing import print_table, say
from moosweep._core.errors import InputError


def train(
    out: Annotated[Path, typer.Option(metavar="FILE.json", help="Where to write the ensemble.")],
    rounds: Annotated[int | None, typer.Option(help="T, the operators to choose. Default: 8.")] = None,
    populations: Annotated[int | None, typer.Option(help="N, the training populations. Default: 10000.")] = None,
    population: Annotated[int | None, typer.Option(help="μ, the size of each. Default: 100.")] = None,
    picks: Annotated[int | None, typer.Option(help="Np, the tournaments on each. Default: 20.")] = None,
    threshold: Annotated[
        float | None, typer.Option(help="θ, the hypervolume ratio that is a success. Default: 0.8.")
    ] = None,
    tournament: Annotated[int | None, typer.Option(help="The size of a tournament. Default: 5.")] = None,
    seed: Annotated[int | None, typer.Option(help="Default: 1.")] = None,
    problem: Annotated[str, typer.Option(help="The training problem.")] = "zdt1",
    problem_param: ProblemParams = None,
    fitness: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="The indicators to boost. Default: the paper's 15.")
    ] = None,
    extra_fitness: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Indicators to boost beside those.")
    ] = None,
    plugin: Plugins = None,
    workers: Workers = None,
    address: Address = None,
    tracking_uri: Annotated[
        str | None, typer.Option(metavar="URI", help="An MLflow store to log the rounds to.")
    ] = None,
) -> None:
    """Boost the fitness indicators into an ensemble for BIBEA."""
    from moosweep._registry import declare
    from moosweep._registry.ids.identity import preparation_key
    from moosweep._scheduling.ray.submitted import lasting
    from moosweep._stages.training import train as train_on_ray
    from moosweep._store.folder import Folder
    from moosweep._tracking.backend.target import Target

    plugins = load_plugins(plugin)
    if out.is_dir():
        raise InputError(f"{out} is a folder; --out takes the name of a JSON file")
    given = {
        "rounds": rounds,
        "populations": populations,
        "population": population,
        "picks": picks,
        "threshold": threshold,
        "tournament": tournament,
        "seed": seed,
        "fitness": names_from(fitness) or None,
        "extra_fitness": names_from(extra_fitness) or None,
    }
    training_problem = declare.problem(problem, **params_from(problem_param))
    settings = {key: value for key, value in given.items() if value is not None}
    bibea = declare.algorithm("bibea", training={**settings, "problem": training_problem})
    [preparation] = bibea.resolve(training_problem).prepare(training_problem).values()
    kept = Path(lasting(out))
    target = Target.chosen(Folder(kept.parent), tracking_uri)
    record = train_on_ray(preparation, kept, plugins, address, workers)
    if record is None:
        raise typer.Exit(1)
    if target.given:
        from moosweep._tracking.mirror import log_training

        if error := log_training(target, preparation_key(preparation), record):
            say(f"Warning: the rounds were not logged. {error}")
    rows = [
        [i, m["fitness"], f"{m['error']:.4f}", f"{m['alpha']:.4f}" if m["alpha"] else "no vote"]
        for i, m in enumerate(record.result["members"], 1)
    ]
    print_table(["round", "fitness", "error", "alpha"], rows)
    print(f"\nUse it in a sweep as {{name: bibea, params: {{ensemble: {json.dumps(str(out))}}}}}")
