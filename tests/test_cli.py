import pytest

import wearbook
from wearbook._publishing.copies import first_notebook


def test_solve_prints_the_decision_and_both_answers(wearbook_command, root):
    study = root / "data" / "studies" / "compressor.yaml"
    printed = wearbook_command("solve", study, "--set", "failure_rate=1e-3").stdout
    assert wearbook.solve(study, failure_rate=0.001).summary in " ".join(printed.split(sep="\n"))
    assert "recommended:" in printed and "paper:" in printed


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (None, [], "study.yaml"),
        ("model: [wear\nname: x", [], "study.yaml, line 1"),
        ("model: age\nshape: .nan\nscale: 1\npreventive_cost: 1\nfailure_cost: 2", [], "`shape`"),
        ("model: age", ["--set", "shape"], "KEY=VALUE"),
        pytest.param("#" * 2_000_000, [], "1 MB", id="huge"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(wearbook_command, tmp_path, text, options, words):
    if text is not None:
        (tmp_path / "study.yaml").write_text(text)
    done = wearbook_command("report", "study.yaml", *options, cwd=tmp_path, expect=2)
    assert words in done.stderr
    assert (done.stdout, len(done.stderr.splitlines())) == ("", 1)
    assert not (tmp_path / "reports").exists()


def test_init_never_overwrites_and_the_student_copy_has_no_solutions(wearbook_command, tmp_path):
    wearbook_command("init", tmp_path, "--student")
    lessons = sorted((tmp_path / "notebooks" / "lessons").glob("*.ipynb"))
    assert len(lessons) == 7
    assert not any('"solution"' in lesson.read_text("utf-8") for lesson in lessons)
    assert first_notebook(tmp_path) == "notebooks/lessons/1_lifetimes.ipynb"
    assert sorted(path.name for path in (tmp_path / "notebooks").iterdir()) == ["lessons", "my_data.ipynb", "reports"]
    assert not any("../derivations" in lesson.read_text("utf-8") for lesson in lessons)
    wearbook_command("init", tmp_path / "more", "--student", "--derivations")
    assert len(list((tmp_path / "more" / "notebooks" / "derivations").iterdir())) == 7
    lessons[0].write_text("my work")
    lessons[1].unlink()
    done = wearbook_command("init", tmp_path, "--student")
    assert lessons[0].read_text() == "my work"
    assert "Wrote 1 file " in done.stdout
    assert [lessons[0].name in line for line in done.stderr.splitlines()] == [True]
