import math

import pytest

VARIABLES = """
[variables]
R = { dist = "Normal", mean = 5, sd = 1 }
S = { dist = "Normal", mean = 2, cov = 0.5 }
"""
PROBLEM = 'g = "R - S"' + VARIABLES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_problem_file_gives_the_closed_form(cli, write, encoding):
    path = write("p.toml", PROBLEM.replace("\n", "\r\n").encode(encoding))
    result = cli("reliability", path, "--cov", "0.01", "--seed", "3", "--json").json
    assert result["beta"] == pytest.approx(3 / math.sqrt(2), abs=0.02)
    assert (result["method"], result["status"]) == ("auto", "converged")
    assert result["cov"] <= 0.01 < result["calls"]
    assert result["lower"] < result["pof"] < result["upper"]


def test_form_prints_its_design_point(cli, write):
    text = cli("reliability", write("p.toml", PROBLEM), "--method", "FORM").stdout
    assert all(part in text for part in ("2.121", "3.5", "50.0%", "approximate"))


def test_a_file_takes_correlations_and_observations(cli, write):
    more = '[pearson]\nR.S = 0.5\n[[observations]]\nof = "R - S"\nvalue = 2\nsd = 1'
    result = cli("reliability", write("p.toml", PROBLEM + more), "--json").json
    assert result["beta"] == pytest.approx(2.5 / math.sqrt(0.5), abs=0.02)


def test_a_pof_of_zero_is_valid_json_with_its_bound(cli, write):
    done = cli("reliability", write("p.toml", 'g = "1 + R**2"' + VARIABLES), "--json")
    assert (done.json["pof"], done.json["beta"], done.json["status"]) == (0, None, "bound")
    assert "below 3e-06" in done.stderr


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (VARIABLES, [], "g is missing"),
        ('g = "R - S"', [], "[variables] is missing"),
        ("g = 3" + VARIABLES, [], "g: expected an expression"),
        ('g = "R - T"' + VARIABLES, [], 'g: "T" is not a variable'),
        ('g = ["R", "S"]' + VARIABLES, [], "needs system"),
        ('g = "log(R - S)"' + VARIABLES, [], "g is NaN (not a number) at R ="),
        (PROBLEM + 'T = { dist = "Gumbel", mean = 1 }', [], "variables.T: Gumbel takes"),
        (PROBLEM + "pi = 3", [], "variables.pi"),
        (PROBLEM + "[rank]\nR.S = 1.5", [], "rank.R.S"),
        (PROBLEM + "[rank]\nR.S = 0.5\nS.R = 0.4", [], "has a correlation already"),
        (PROBLEM + "[ranks]\nR.S = 0.5", [], 'Did you mean "rank"'),
        (PROBLEM + '[[observations]]\nof = "R"\nvalue = 3', [], "observation 1"),
        (PROBLEM, ["--method", "from"], 'no method "from"'),
        (PROBLEM, ["--method", "mixture"], "needs the capacity"),
        (PROBLEM, ["--cov", "2"], "2 % is 0.02"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(cli, write, text, options, message):
    done = cli("reliability", write("p.toml", text), *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert "p.toml: " in done.stderr
    assert message in done.stderr
