"""An upload stays inside its folder, and is understood without a mapping where it can be."""

import io
import zipfile

import pytest

import shearbase
from shearbase import InputError
from shearbase.curation import upload
from shearbase.curation.draft import Draft
from shearbase.curation.pairing import likely_tables, suggest_pairing
from support import HEADER, LAB_FILES, history_lines, wall_line

CURVE = "\n".join(history_lines()).encode()


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return [("all.zip", content.getvalue())]


def table(column="", *cells):
    lines = (
        f"{wall_line(name)},{cell}" for name, cell in zip("AB", cells or ("", ""), strict=True)
    )
    return "\n".join((f"{HEADER},{column}", *lines)).encode()


@pytest.mark.parametrize("name", ["../x", "a/../../x", "..\\x", "/x", "C:\\x"])
def test_a_zip_cannot_write_outside_its_folder(tmp_path, name):
    (folder := tmp_path / "in").mkdir()
    with pytest.raises(InputError, match="outside"):
        upload.unpack(zipped({name: b"x"}), folder)
    assert list(tmp_path.rglob("*")) == [folder]


def test_a_zip_cannot_unpack_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(upload, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        upload.unpack(zipped({"zeros": bytes(5000)}), tmp_path)
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="Zip it again"):
        upload.unpack([("cut.zip", zipped({"a": CURVE})[0][1][:-30])], tmp_path)


@pytest.mark.parametrize(
    "files",
    [
        {
            "t.csv": table("history_file", "curves\\a.txt", "curves/b.txt"),
            "a.txt": CURVE,
            "b.txt": CURVE,
        },
        {"t.csv": table("Logged as", "a.txt", "b.txt"), "a.txt": CURVE, "b.txt": CURVE},
        {"lab/t.csv": table(), "lab/raw/FD_A.csv": CURVE, "lab/raw/FD_B.csv": CURVE},
        {
            "t.csv": table("ID", "7", "8"),
            "link.csv": b"file,id\np.txt,7\nq.txt,8",
            "c/p.txt": CURVE,
            "c/q.txt": CURVE,
        },
    ],
    ids=["loose", "other column", "pattern", "link table"],
)
def test_the_table_and_its_histories_are_found(tmp_path, files):
    names = upload.unpack(zipped(files | {"__MACOSX/._t.csv": b"x"}), tmp_path)
    tables = likely_tables(tmp_path, names)
    assert tables[0].endswith("t.csv")
    history = suggest_pairing(Draft(tmp_path, tables[0], {}).table, tmp_path, names, tables)
    draft = Draft(tmp_path, tables[0], {"history": history})
    assert [draft.reduction(row).table["peak_load_kn"][0] for row in (2, 3)] == [20, 20]
    assert [group.roles for group in draft.header_groups()] == [{"displacement": 1, "force": 2}]


def test_a_table_cannot_name_a_file_outside_the_upload(tmp_path):
    (tmp_path / "own.txt").write_bytes(CURVE)
    (folder := tmp_path / "in").mkdir()
    upload.unpack([("t.csv", table("history_file", "../own.txt", ""))], folder)
    with pytest.raises(InputError, match="outside the upload"):
        Draft(folder, "t.csv", {}).header_groups()


def suggested(tmp_path, files):
    names = upload.unpack(zipped(files), tmp_path)
    history = suggest_pairing(Draft(tmp_path, "t.csv", {}).table, tmp_path, names, ["t.csv"])
    return Draft(tmp_path, "t.csv", {"history": history}), names


def test_each_program_takes_the_files_of_its_own_folder(tmp_path):
    lines = [HEADER, *(wall_line("W1", "", program) for program in ("Ash", "Elm", "Oak"))]
    files = {"t.csv": "\n".join(lines).encode(), "Ash/W1.csv": CURVE, "Elm/W1.csv": CURVE}
    draft, names = suggested(tmp_path, files | {"Ash/spare.csv": CURVE})
    assert [link.name for link in draft.links.files.values()] == ["Ash/W1.csv", "Elm/W1.csv"]
    assert (draft.links.missing, draft.unused(names)) == (
        {4: "named for W1 alone"},
        ["Ash/spare.csv"],
    )


@pytest.mark.parametrize("sheet", [table(), table("history_file", "A.txt", "B.txt")])
def test_histories_in_several_folders_are_all_found(tmp_path, sheet):
    draft, _ = suggested(tmp_path, {"t.csv": sheet, "one/A.txt": CURVE, "two/B.txt": CURVE})
    assert [link.name for link in draft.links.files.values()] == ["one/A.txt", "two/B.txt"]


def test_a_name_in_two_folders_is_asked_about(tmp_path):
    files = {"t.csv": table(), "one/A.txt": CURVE, "two/A.txt": CURVE, "two/B.txt": CURVE}
    links = suggested(tmp_path, files)[0].links
    assert list(links.files) == [3]
    assert "one/A.txt or two/A.txt" in links.missing[2]


def test_a_mapping_picks_each_tests_specimen_of_a_stacked_file(tmp_path):
    files = {"t.csv": table("history_file", "s.csv", "s.csv")}
    upload.unpack(zipped(files | {"s.csv": (LAB_FILES / "stacked.csv").read_bytes()}), tmp_path)
    draft = Draft(tmp_path, "t.csv", {"history": {"records": {"Lab/A": 2, "Lab/B": 1}}})
    for row, record in ((2, 2), (3, 1)):
        assert draft.reduction(row).table.equals(
            shearbase.reduce_file(
                tmp_path / "s.csv", record=record, height_mm=2440, length_mm=1220
            ).table
        )
