import json

import pytest

from amod_dispatch.cli.main import main

PROBLEM = {
    "regions": 3,
    "edges": [[0, 1], [1, 2]],
    "vehicles": [1, 0, 0],
    "passengers": [[0, 2, 1]],
    "horizon": 3,
    "lambda1": 0.1,
    "lambda2": 0.01,
}


def solve(tmp_path, *arguments, **changes):
    (tmp_path / "p.json").write_text(json.dumps(PROBLEM | changes))
    return main(["solve", str(tmp_path / "p.json"), *arguments])


@pytest.mark.parametrize("method", ["lp", "rounded", "published", "ilp"])
def test_prints_the_objective_and_the_first_step(tmp_path, capfd, method):
    assert solve(tmp_path, "--method", method) == 0
    result = json.loads(capfd.readouterr().out)
    assert result.pop("seconds") > 0
    assert result == {"objective": 1.01, "carry": [[0, 2, 1, 1]], "rebalance": []}


def test_prints_empty_moves(tmp_path, capfd):
    assert solve(tmp_path, passengers=[[1, 2, 1]]) == 0
    assert json.loads(capfd.readouterr().out)["rebalance"] == [[0, 1, 1]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": [[0, 1]]}, "edges: the graph is disconnected"),
        ({"edges": [[0, 3]]}, "edges[0][1] must be a number from 0 to 2"),
        ({"vehicles": [1]}, "vehicles must be a list of 3"),
        ({"passengers": [[0, 1, 0.5]]}, "passengers[0][2] must be a whole number"),
        ({"horizon": 0}, "horizon must be"),
        ({"horizon": True}, "horizon must be"),
        ({"lambda1": float("nan")}, "lambda1 must be"),
        ({"lamda2": 1}, "unknown key 'lamda2'; did you mean 'lambda2'"),
    ],
)
def test_refuses_a_bad_problem(tmp_path, capfd, change, message):
    assert solve(tmp_path, **change) == 2
    assert f"p.json: {message}" in capfd.readouterr().err
