"""β against live over dead load, by every method: García-Soto et al. (2016), figure 6."""

from matplotlib.figure import Figure

import bridgerel as br

RATIOS = (0.25, 0.5, 1, 2, 4)
STEEL = 2800  # mm²; all is in N and mm


def strength(b, d, fc, fy):
    return STEEL * fy * d - 0.5 * (STEEL * fy) ** 2 / (0.85 * 0.8 * fc * b)


def beam(ratio):
    """A beam that just meets the code: 1.3 D + 1.95 L = 0.9 M, at the means."""
    dead = 0.9 * strength(354.2, 796, 26.84, 458.8) / (1.3 + 1.95 * ratio)
    variables = {
        "B": br.Prior("Normal", mean=1.10, cov=0.10),
        "b": br.Prior("Normal", mean=354.2, cov=0.014),
        "d": br.Prior("Normal", mean=796, cov=0.012),
        "fc": br.Prior("Weibull", mean=26.84, cov=0.1636),
        "fy": br.Prior("LogNormal", mean=458.8, cov=0.096),
        "D": br.Prior("Normal", mean=dead, cov=0.10),
        "L": br.Prior("Gumbel", mean=ratio * dead, cov=0.09),
    }
    return br.Problem(
        "capacity - D - L", variables, capacity=lambda B, b, d, fc, fy: B * strength(b, d, fc, fy)
    )


if __name__ == "__main__":
    methods = "auto fosm form sorm mc qmc importance subset pem pem-2n+1 mixture mixture-lognormal"
    figure = Figure((8, 5), layout="constrained")
    axes = figure.subplots()
    print(f"{'Live / dead':<18}", *(f"{ratio:6g}" for ratio in RATIOS))
    for method, marker in zip(methods.split(), "os^vx+D*<>pP", strict=True):
        cov = 0.02 if method == "auto" else 0.1
        betas = [beam(r).solve(method, cov=cov, max_calls=2_000_000).beta for r in RATIOS]
        print(f"{method:<18}", *(f"{beta:6.3f}" for beta in betas))
        style = {"color": "black", "linewidth": 3} if method == "auto" else {"linewidth": 1}
        axes.plot(RATIOS, betas, marker=marker, label=method, **style)
    axes.set(xlabel="Mean live moment / mean dead moment", ylabel="β, per year")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig("beam_methods.png", dpi=130)
