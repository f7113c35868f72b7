"""`auto` beside OpenTURNS and Pystra, on the same NumPy limit states and in the same run.

    python -m venv peers && peers/bin/pip install openturns pystra
    PYTHONPATH=. peers/bin/python benchmarks/reliability.py PROBLEMS.json

PROBLEMS.json is a list of {"name", "g", "variables", "pof"}. The peers are not dependencies.
"""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import openturns as ot
import pystra

import bridgerel as br
from bridgerel.reliability.expression import Expression

COV, LEVEL = 0.02, 100_000


class Counted:
    def __init__(self, problem):
        self.expression, self.calls = Expression(problem["g"], problem["variables"]), 0

    def __call__(self, **values):
        result = self.expression(**values)
        self.calls += result.size
        return result


def ours(g, priors):
    return br.Problem(g, priors).solve(cov=COV).pof


def _event(g, priors):
    families = {
        "Normal": ot.Normal,
        "LogNormal": ot.LogNormal,
        "Uniform": ot.Uniform,
        "Exponential": ot.Exponential,
        "Gumbel": lambda mu, beta: ot.Gumbel(beta, mu),
    }
    joint = ot.JointDistribution(
        [families[p.dist](*p.parameters.values()) for p in priors.values()]
    )

    def on_sample(x):
        return g(**dict(zip(priors, np.asarray(x).T, strict=True)))[:, None]

    function = ot.PythonFunction(len(priors), 1, func_sample=on_sample)
    output = ot.CompositeRandomVector(function, ot.RandomVector(joint))
    return ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0), joint


def _run(algorithm, block):
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(LEVEL // block)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def openturns_subset(g, priors):
    return _run(ot.SubsetSampling(_event(g, priors)[0]), 10_000)


def openturns_importance(g, priors):
    event, joint = _event(g, priors)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    form = ot.FORM(solver, event)
    form.run()
    algorithm = ot.PostAnalyticalImportanceSampling(form.getResult())
    algorithm.setMaximumCoefficientOfVariation(COV)
    return _run(algorithm, 1000)


def pystra_importance(g, priors):
    families = {
        "Normal": pystra.Normal,
        "LogNormal": pystra.Lognormal,
        "Uniform": pystra.Uniform,
        "Exponential": pystra.ShiftedExponential,
        "Gumbel": pystra.Gumbel,
    }
    model, options = pystra.StochasticModel(), pystra.AnalysisOptions()
    for name, prior in priors.items():
        model.addVariable(families[prior.dist](name, prior.mean, prior.sd))
    options.target_cov = COV
    options.setSamples(30_000 if len(priors) <= 10 else 1000)  # it is slow with many variables
    analysis = pystra.ImportanceSampling(options, pystra.LimitState(g), model)
    analysis.run()
    return float(np.squeeze(analysis.getFailure()))


def measure(method, problems):
    errors, calls, refused, start = [], [], 0, time.perf_counter()
    for problem in problems:
        g = Counted(problem)
        priors = {name: br.Prior.from_dict(spec) for name, spec in problem["variables"].items()}
        try:
            errors.append(abs(method(g, priors) / problem["pof"] - 1))
        except (RuntimeError, TypeError, ValueError, np.linalg.LinAlgError):
            errors.append(np.inf)
            refused += 1
        calls.append(g.calls)
    seconds = time.perf_counter() - start
    return np.nan_to_num(errors, nan=np.inf, posinf=np.inf), refused, np.median(calls), seconds


def main():
    problems = json.loads(Path(sys.argv[1]).read_text())
    warnings.simplefilter("ignore")
    ot.Log.Show(ot.Log.NONE)
    br.Problem("x", {"x": br.Prior("Normal", mean=3, sd=1)}).solve()  # imports are not timed
    print(f"{'':<22}within 10 %  raised  median error  median calls  seconds  ours: calls   time")
    own = measure(ours, problems)
    for method in (ours, openturns_subset, openturns_importance, pystra_importance):
        errors, refused, calls, seconds = own if method is ours else measure(method, problems)
        print(
            f"{method.__name__:<22}{f'{(errors <= 0.1).sum()} of {len(errors)}':>11}{refused:>8}"
            f"{np.median(errors):>14.1%}{calls:>14,.0f}{seconds:>9.1f}"
            f"{own[2] / max(calls, 1):>13.2f}{own[3] / seconds:>7.2f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
