"""`moosweep list`, the records behind it, and the manual's catalogue."""

import json

from support import cli


def test_list_shows_parameters_defaults_and_sources():
    records = {(record["kind"], record["name"]): record for record in json.loads(cli("list", "--json").stdout)}
    assert (
        records["algorithm", "r2-ibea"]["parameters"]["kappa"] == 0.005
        and "Phan" in records["algorithm", "r2-ibea"]["source"]
    )
    assert all(
        "reconstruction" in records["algorithm", name]["description"] for name in ("dp-dde", "r2-moga", "r2-mode")
    )
    assert "kappa=0.005" in cli("list", "R2-IBEA").stdout
