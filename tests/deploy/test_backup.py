"""Backups of data folders as they are found on real servers."""

import errno
import os
import shutil

import pytest

from soffit._site import load_site
from support.cli import refusal, soffit
from support.sites import deliver, stream, write_site


@pytest.fixture
def site_file(tmp_path):
    path = write_site(tmp_path)
    deliver(load_site(path), stream(10))
    return path


def restored(site_file, tmp_path):
    assert soffit("backup", site_file, tmp_path / "backup").status == 0
    assert soffit("restore", write_site(tmp_path / "new"), tmp_path / "backup").status == 0
    return tmp_path / "new/var"


def shut(monkeypatch, name):
    """Root may read anything, so a mode would not do."""
    scandir = os.scandir

    def refusing(path):
        if str(path).endswith(name):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)


@pytest.mark.parametrize("name", ["strain.db", "strain.sqlite", "crew-journal"])
def test_an_upload_is_copied_whatever_its_name(site_file, tmp_path, name):
    (tmp_path / "var/uploads").mkdir()
    (tmp_path / "var/uploads" / name).write_text("time,G1\n")
    assert (restored(site_file, tmp_path) / "uploads" / name).read_text() == "time,G1\n"


def test_the_empty_folders_of_a_live_test_come_back(site_file, tmp_path):
    (tmp_path / "var/uploads/1/baseline").mkdir(parents=True)
    assert (restored(site_file, tmp_path) / "uploads/1/baseline").is_dir()


def test_a_folder_moved_to_another_disk_is_followed(site_file, tmp_path):
    (tmp_path / "disk").mkdir()
    (tmp_path / "disk/report.pdf").write_text("report")
    (tmp_path / "var/reports").symlink_to(tmp_path / "disk")
    assert (restored(site_file, tmp_path) / "reports/report.pdf").read_text() == "report"


def test_a_folder_that_cannot_be_read_fails_the_backup(site_file, tmp_path, monkeypatch):
    (tmp_path / "var/reports").mkdir()
    shut(monkeypatch, "reports")
    outcome = soffit("backup", site_file, tmp_path / "backup")
    assert (outcome.status, "reports" in outcome.err) == (1, True)
    assert not (tmp_path / "backup/manifest.json").exists()


def test_each_folder_may_be_a_disk_of_its_own(site_file, tmp_path, monkeypatch):
    for folder in ("var", "backup", "new/var"):
        (tmp_path / folder / "lost+found").mkdir(parents=True)
    shut(monkeypatch, "lost+found")
    assert (restored(site_file, tmp_path) / "samples.sqlite").exists()


def test_a_missing_data_folder_is_not_backed_up_as_an_empty_one(tmp_path, influxdb):
    site_file = write_site(tmp_path, influx_url=influxdb.url, database=influxdb.new_database())
    deliver(load_site(site_file), stream(10))
    shutil.rmtree(tmp_path / "var")
    assert "data_dir" in refusal("backup", site_file, tmp_path / "backup")


def test_a_backup_of_another_owner_is_not_called_damaged(site_file, tmp_path, monkeypatch):
    soffit("backup", site_file, tmp_path / "backup")
    shut(monkeypatch, "backup")
    outcome = soffit("restore", write_site(tmp_path / "new"), tmp_path / "backup")
    assert "Permission denied" in outcome.err
    assert "owner" in outcome.err
