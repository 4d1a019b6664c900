import json
import sys

import shearbase
from support import HEADER, wall_line, weak_walls, write


def with_alerts(study, *lines):
    write(study, study.read_text(), "[alerts]", *lines)


def test_the_command_runs_with_no_shell_and_is_tried_until_it_works(study, tmp_path):
    script = "import sys, pathlib; pathlib.Path('box/told').write_text('|'.join(sys.argv[1:]))"
    with_alerts(study, f"command = {json.dumps([sys.executable, '-c', script, '$HOME; x'])}")
    assert not any("tries again" in line for line in shearbase.report(study).messages)
    weak_walls(tmp_path / "inbox" / "new.csv")
    second = shearbase.report(study)
    assert any("tries again" in line for line in second.messages)
    (tmp_path / "box").mkdir()
    shearbase.report(study)
    assert (tmp_path / "box" / "told").read_text() == f"$HOME; x|{second.folder / 'index.html'}"
    (tmp_path / "box" / "told").unlink()
    shearbase.report(study)
    assert not (tmp_path / "box" / "told").exists()


def test_a_renamed_case_is_still_compared(study, tmp_path):
    shearbase.report(study)
    weak_walls(tmp_path / "inbox" / "new.csv")
    write(study, study.read_text().replace('"Sheet"', '"Steel sheet"'))
    assert shearbase.report(study).alerts[0].startswith("Steel sheet: phi moved from 0.857")


def test_a_new_case_that_misses_its_target_alerts(study):
    shearbase.report(study)
    write(study, study.read_text().replace('"Sheet"', '"Other"'), "current_phi = 1.1")
    second = shearbase.report(study)
    assert "newly misses beta 2.5" in second.alerts[0]
    assert "No φ has moved" not in second.changes[0]


def test_small_steps_add_up_to_an_alert(study, tmp_path):
    with_alerts(study, "newly_misses = false")
    runs = [shearbase.report(study)]
    for name in "ABC":
        write(tmp_path / "inbox" / f"{name}.csv", HEADER, wall_line(name, 12.5))
        runs.append(shearbase.report(study))
    assert all(abs(one.results["changes"]["cases"][0]["phi_change"]) < 0.02 for one in runs[1:])
    assert [bool(one.alerts) for one in runs] == [False, False, True, False]
    assert "over several runs" in runs[2].alerts[0]


def test_a_refused_table_alerts_once_if_asked(study, tmp_path):
    with_alerts(study, "refused_files = true")
    shearbase.report(study)
    write(tmp_path / "inbox" / "bad.csv", HEADER, wall_line("A", "lots"))
    assert shearbase.report(study).alerts == ("Refused from the inbox: bad.csv.",)
    assert not shearbase.report(study).is_new
