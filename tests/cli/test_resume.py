from pathlib import Path


def test_resume_names_the_report(spinrb):
    Path("small.yaml").write_text("lengths: [1, 4, 16]\nsequences: 2\nshots: 5\nseed: 1")
    assert spinrb("run", "small.yaml", "--out", "night").status == 0
    assert spinrb("resume", "night").out.endswith(f"Report: {Path('night/report.html')}\n")
    status, out, _ = spinrb("resume", Path("night/data.db"))
    assert status == 0
    assert "data.db" not in out
