import runpy

REQUIRED = """
[good]
figures = [
    { name = "ratio", at_most = 2 },
    { name = "gain", pattern = '([\\d,]+) x', at_least = 1000 },
]
[slow]
figures = [{ name = "ratio", at_most = 2 }, { name = "absent" }]
[lonely]
command = ["{peer}", "{script}"]
"""


def test_the_runner_judges_each_figure_and_goes_on_after_a_failure(root, write, capsys):
    main = runpy.run_path(root / "benchmarks" / "run.py")["main"]
    folder = write("required.toml", REQUIRED).parent
    write("broken.py", "raise SystemExit(3)")
    write("good.py", "print('ratio: 1.5\\n1,350 x')")
    write("slow.py", "print('ratio: 2.5')")
    write("lonely.py", "")
    assert main([], folder) == 1
    table = [" ".join(row.split()) for row in capsys.readouterr().out.split("\n\n")[1].splitlines()]
    assert table.pop(4).startswith("lonely skipped: there is no")
    assert table[1:] == [
        "broken FAILED: exit code 3",
        "good ratio 1.5 at most 2 met",
        "good gain 1,350 at least 1,000 met",
        "slow ratio 2.5 at most 2 MISSED",
        "slow absent FAILED: not printed",
    ]
    assert main(["good", "lonely"], folder) == 0
