"""Small files in the shapes that other tools write. Each holds (1.5, 4) and (2, 3), and some a second set (0.5, 6)."""

import contextlib
import io
import types
import zipfile

import numpy as np
import openpyxl
import scipy.io

from moosweep._cli.app import app

COCO = """\
% instance = 1, name = sphere_a
% function evaluation | 2 objectives | 3 variables
1\t1.5e+00\t4.0e+00\t1e-01\t2e-01\t3e-01\t
7\t2.0e+00\t3.0e+00\t4e-01\t5e-01\t6e-01\t
% evaluations = 80
% instance = 2, name = sphere_b
% function evaluation | 2 objectives | 3 variables
1\t5.0e-01\t6.0e+00\t7e-01\t8e-01\t9e-01\t
% evaluations = 40"""
IOH = "evaluations raw_y F2 x0\n1 1.5 4.0 0.1\n2 2.0 3.0 0.2\nevaluations raw_y F2 x0\n1 0.5 6.0 0.3\n"
MOEA_4 = """\
# Problem = Mine
# Variables = 2
# Objectives = 2
//ElapsedTime=0.01
0.1 2,0,1 1.5 4.0
0.2 1,0,2 2.0 3.0
#
//ElapsedTime=0.02
0.3 0,1,2 0.5 6.0
#
"""
MOEA_5 = """\
# Version=5
# Problem=Mine
# NumberOfVariables=1
# NumberOfObjectives=2
# NumberOfConstraints=1
# Variable.1.Definition=RealVariable(0.0,1.0)
# Objective.1.Definition=Minimize
# Objective.2.Definition=Maximize
# Constraint.1.Definition=LessThanOrEqual(5.0)
//NFE=100
0.1 1.5 4.0 5.0
0.9 0.0 9.0 5.5
0.2 2.0 3.0 -1.0
#
//NFE=200
0.3 0.5 6.0 0.0
#
"""
OPTUNA = """\
,number,values_0,values_1,datetime_start,duration,params_x,params_alloy,system_attrs_constraints,state
0,0,,,2024-05-01 10:00:00.1,0 days 00:00:00.2,0.1,a;b,,FAIL
1,1,1.5,4.0,2024-05-01 10:00:01.1,0 days 00:00:00.2,0.2,cast iron,"(-1.0, 0.0)",COMPLETE
2,2,0.1,0.1,2024-05-01 10:00:02.1,0 days 00:00:00.2,0.3,steel,"(-1.0, 0.5)",COMPLETE
3,3,0.2,0.2,2024-05-01 10:00:03.1,0 days 00:00:00.2,0.4,steel,,PRUNED
4,4,2.0,3.0,2024-05-01 10:00:04.1,0 days 00:00:00.2,0.5,steel,"[-2.0, -1.0]",COMPLETE
"""
PLATYPUS = {
    "algorithm": {"name": "NSGAII", "nfe": 500},
    "problem": {"name": "Problem", "nobjs": 2, "directions": ["MAXIMIZE", "MINIMIZE"], "constraints": ["<=0"]},
    "result": [
        {"variables": [0.1], "objectives": [1.5, 4.0], "constraints": [-1.0]},
        {"variables": [0.2], "objectives": [2.0, 3.0], "constraints": [0.0]},
        {"variables": [0.3], "objectives": [9.0, 0.0], "constraints": [0.5]},
    ],
}


def command(*arguments, status=0):
    """A command in this process, which is far quicker than in its own. Bad input raises its InputError."""
    with contextlib.redirect_stdout(io.StringIO()) as stdout, contextlib.redirect_stderr(io.StringIO()) as stderr:
        assert (app(list(map(str, arguments)), standalone_mode=False) or 0) == status
    return types.SimpleNamespace(stdout=stdout.getvalue(), stderr=stderr.getvalue())


def _saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def npz(**arrays):
    return _saved(lambda file: np.savez_compressed(file, **arrays))


def matlab(do_compression=False, format="5", **variables):
    return _saved(lambda file: scipy.io.savemat(file, variables, do_compression=do_compression, format=format))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return _saved(book.save)


def zipped(data=b"", members=None):
    def save(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, own in (members or {"front.txt": data}).items():
                archive.writestr(name, own)

    return _saved(save)
