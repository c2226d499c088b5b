import re
import sys

import pytest
import yaml

from tests.cli.studies import LVGG, TINY, run

pytestmark = pytest.mark.slow


def test_it_plans_the_default_study_in_an_empty_folder(tmp_path):
    assert re.search(r"^report +1$", run([*LVGG, "run", "--dry-run"], tmp_path), re.MULTILINE)


def test_it_uses_the_config_and_the_profile_that_init_wrote_once_edited(tmp_path):
    run([*LVGG, "init"], tmp_path)
    config, profile = tmp_path / "config/config.yaml", tmp_path / "profiles/slurm/config.yaml"
    settings, tiny = yaml.safe_load(config.read_text()), yaml.safe_load(TINY.read_text())
    config.write_text(yaml.safe_dump(settings | tiny | {"cv": settings["cv"] | tiny["cv"]}))
    profile.write_text(profile.read_text().replace("# slurm_partition", "slurm_partition"))
    output = run([*LVGG, "run", "--dry-run", "--profile=slurm"], tmp_path)
    assert re.search(r"^fit_fold +6$", output, re.MULTILINE)
    assert "slurm_partition=my-partition" in output


def test_an_unknown_profile_is_answered_with_the_known_ones(tmp_path):
    assert "generic or slurm" in run([*LVGG, "run", "--profile", "pbs"], tmp_path, succeeds=False)


def test_a_mistake_in_the_config_is_named(tmp_path):
    output = run([*LVGG, "run", "--config", "cv={fold: 3}"], tmp_path, succeeds=False)
    assert "did you mean cv.folds?" in output


def test_a_config_file_that_is_not_yaml_is_named(tmp_path):
    (tmp_path / "mine.yaml").write_text("cv:\n\tfolds: 3\n")
    output = run([*LVGG, "run", "--configfile", "mine.yaml"], tmp_path, succeeds=False)
    assert output.splitlines()[-1].startswith("lvgg run: error: mine.yaml")


def test_targets_may_follow_the_config_files(tmp_path):
    (tmp_path / "more.txt").write_text("cv: {folds: 4}\n")
    start = [*LVGG, "run", "--dry-run", "--configfile", TINY, "more.txt"]
    output = run([*start, "table3", "results/tables/cv.tsv"], tmp_path)
    assert re.search(r"^fit_fold +12$", output, re.MULTILINE)
    assert not re.search(r"^report +1$", output, re.MULTILINE)
    assert "absent.yaml: No such file" in run([*start, "absent.yaml"], tmp_path, succeeds=False)


def test_on_windows_it_gives_its_help_and_points_to_wsl(tmp_path):
    windows = (
        "import sys; sys.modules['fcntl'] = None; import lvgg.cli.run; sys.platform = 'win32'\n"
        "from lvgg.cli.main import main; sys.exit(main())"
    )
    assert "--cores" in run([sys.executable, "-c", windows, "run", "--help"], tmp_path)
    assert "WSL" in run([sys.executable, "-c", windows, "run"], tmp_path, succeeds=False)
    assert not any(tmp_path.iterdir())
