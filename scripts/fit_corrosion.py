"""Fits how a bar's yield force falls with corrosion: as (1 - loss) to a power.

    python scripts/fit_corrosion.py DATA

A power of 1 would mean that the section that is left is as strong as a sound one.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd


def corroded_bars(data):
    """In logs: the share of the mass left, and the yield force over that of like sound bars."""
    tests = pd.read_csv(data / "concrete" / "rebar_tensile_Data.csv")
    tests["study"] = tests.iloc[:, 1].str.split(")").str[0]
    like = ["study", "Nominal Diameter", "Bar_Grade", "Bar_Type"]
    sound = tests[tests["Mass Loss"] == 0].groupby(like, dropna=False)["Fy"].mean()
    bars = tests[tests["Mass Loss"] > 0].join(sound.rename("sound"), on=like).dropna(subset="sound")
    return bars.assign(left=np.log1p(-bars["Mass Loss"] / 100), force=np.log(bars.Fy / bars.sound))


def exponent(bars):
    """With its standard error, from leaving one study out at a time."""

    def slope(rows):
        return rows["left"] @ rows["force"] / (rows["left"] @ rows["left"])

    without = [slope(bars[bars["study"] != study]) for study in bars["study"].unique()]
    return slope(bars), np.std(without) * np.sqrt(len(without) - 1)


if __name__ == "__main__":
    every = corroded_bars(Path(sys.argv[1]))
    for name, bars in {"All": every, "Natural": every.query("Corrosion_Method == 'N'")}.items():
        power, error = exponent(bars)
        print(
            f"{name}: {len(bars)} bars of {bars['study'].nunique()} studies, power {power:.2f} ± "
            f"{error:.2f}, log-scatter {(bars['force'] - power * bars['left']).std():.2f}"
        )
