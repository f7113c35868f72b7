import runpy

import pytest

pytestmark = pytest.mark.study


@pytest.mark.parametrize(
    ("script", "shows"),
    [
        ("fit_posterior", "fc_Ec_correlation"),
        ("compare_pof", "POF given a PGA of 0.4 g"),
        ("add_measurement", "pullout_gain"),
        ("extend_priors", "Uniform(lower=410, upper=500)"),
        ("pymc_priors", "PyMC TruncatedNormal, 90 % from"),
        ("add_node", "fc → ft"),
        ("add_limit_state", "unseating"),
    ],
)
def test_an_example_runs(root, tmp_path, monkeypatch, capsys, script, shows):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(root / "examples" / f"{script}.py", run_name="__main__")
    assert shows in capsys.readouterr().out


def test_the_example_files_come_from_their_script(root):
    for name, text in runpy.run_path(root / "scripts" / "make_example_data.py")["files"]().items():
        assert (root / "examples" / "data" / name).read_text() == text
