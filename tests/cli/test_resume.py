from pathlib import Path


def test_resume_names_the_report(spinrb):
    Path("small.yaml").write_text("lengths: [1, 4, 16]\nsequences: 2\nshots: 5\nseed: 1")
    assert spinrb("run", "small.yaml", "--out", "night").status == 0
    assert spinrb("resume", "night").out.endswith(f"Report: {Path('night/report.html')}\n")
    status, out, _ = spinrb("resume", Path("night/data.db"))
    assert status == 0
    assert "data.db" not in out


def test_run_and_resume_take_a_goal_and_say_that_it_was_missed(spinrb):
    Path("small.yaml").write_text("lengths: [1, 4]\nsequences: 1\nshots: 2\nseed: 1")
    status, out, _ = spinrb("run", "small.yaml", "--out", "night", "--until-stderr", "1e-9")
    assert status == 0
    assert "did not reach 1e-09" in out
    status, _, err = spinrb("resume", "night", "--until-stderr", "5")
    assert status == 2
    assert "--until-stderr" in err
    assert "between 0 and 1" in err
