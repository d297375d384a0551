import pytest
from playwright.sync_api import expect

from msd_core import Settings, load_dataset, load_model, save_dataset, save_settings
from tests.core.test_suspects import spoiled
from tests.solver_files import conservative, flow, o_grid, su2_binary, table, write

from .harness import NO_IDLE_WORK, TAPS, panel_serve
from .test_sharing import download


def upload(tab, label, *paths):
    tab.page.get_by_label(label).set_input_files(list(paths))


def test_one_uploaded_file_is_decomposed_in_this_tab_alone(visit_small, small_server, tmp_path):
    tab = visit_small("?tab=Data", fresh=True)
    tab.sees("In use: small.nc")
    tab.settle()
    assert (cached := set(small_server.cache.glob("Transfer*")))
    upload(
        tab,
        "Upload CFD files",
        write(tmp_path / "<i>run.dat", su2_binary(flow(o_grid()[0], 2, 0.77))),
    )
    tab.page.get_by_placeholder("α (°)").fill("2")
    for mach, outcome in (
        ("0.6", "far-field Mach number is 0.770"),
        ("0,77", "In use: <i>run.dat"),
    ):
        tab.page.get_by_placeholder("M∞").fill(mach)
        tab.click("Import")
        tab.sees(outcome)
    tab.sees("Read as SU2 binary restart")
    assert load_dataset(download(tab, lambda: tab.click("Download dataset"))).cases[0].mach == 0.77
    tab.click("Decompose it")
    tab.sees("α = 2.00°, M∞ = 0.770 (training). Shock in I.")
    assert tab.data("indicator-trace")
    for view in ("Modes", "Predict", "Errors"):
        tab.click(view)
        tab.sees("at least 3 training cases")
    for view in ("Tune", "Thresholds", "Learn", "3. A real shock", "5. Align it"):
        tab.click(view)
        tab.settle()
    tab.sees("too few for a spectrum")
    visit_small("?tab=Data").sees("In use: small.nc")
    assert set(small_server.cache.glob("Transfer*")) == cached
    tab.click("Data")
    tab.click("Back to the server's data")
    tab.sees("In use: small.nc")


def is_asked_before_leaving(tab):
    tab.settle()
    return not tab.page.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_an_upload_stays_until_it_is_removed(visit_small, small_file, tmp_path):
    tab = visit_small("?tab=Data", fresh=True)
    assert not is_asked_before_leaving(tab)
    upload(tab, "Upload CFD files", write(tmp_path / "mine.nc", small_file.read_bytes()))
    tab.sees("In use: mine.nc")
    tab.page.wait_for_url("**data=upload-*")
    tab.page.go_back()
    tab.sees("In use: small.nc")
    tab.sees("from mine.nc")
    assert is_asked_before_leaving(tab)
    tab.click("Open")
    tab.sees("In use: mine.nc")
    tab.click("Remove")
    tab.sees("In use: small.nc")
    assert not is_asked_before_leaving(tab)
    tab.page.go_back()
    tab.sees("an upload that this page does not hold")


def test_a_table_can_name_uploads_but_no_file_on_the_server(visit_small, tmp_path):
    tab = visit_small("?tab=Data", fresh=True)
    machs = 0.7, 0.75, 0.8
    runs = [
        write(tmp_path / f"{m}.csv", table(conservative(flow(o_grid()[0], 2, m)))) for m in machs
    ]
    cases = write(
        tmp_path / "cases.csv",
        "file,alpha,mach\n" + "".join(f"{run},2,{run.stem}\n" for run in runs),
    )
    upload(tab, "Upload CFD files", cases)
    tab.sees("0.7.csv, which is not among the uploads")
    upload(tab, "Upload CFD files", cases, *runs)
    tab.sees("Cases: 3 training, 0 test")
    tab.sees("Simulated from 0.7 to 0.8")
    tab.sees("The model has no error bars")
    assert (
        load_model(download(tab, lambda: tab.click("Paper's model"))).predict(2, 0.72).corrections
    )


def test_a_dataset_and_a_measurement_are_uploaded(visit_small, small_file, tmp_path):
    tab = visit_small("?tab=Data", fresh=True)
    upload(
        tab,
        "Upload measured Cp",
        write(tmp_path / "tunnel.dat", "1 -0.2\n0.4 1.1\n0 -1.1\n0.5 0.3\n"),
    )
    tab.sees("which was flipped")
    with tab.changes("data-surface-measured"):
        tab.click("Flip the sign")
    expect(tab.page.get_by_text("which was flipped")).to_have_count(0)
    upload(tab, "Upload CFD files", write(tmp_path / "cut.nc", small_file.read_bytes()[:9000]))
    tab.sees("cut.nc is not a readable dataset file")
    upload(tab, "Upload CFD files", write(tmp_path / "whole.nc", small_file.read_bytes()))
    tab.sees("In use: whole.nc")
    for view, plot in (
        ("Decompose", "surface"),
        ("Predict", "predict-surface"),
        ("Tune", "width-raw"),
    ):
        tab.click(view)
        tab.data(f"{plot}-measured")


def test_early_tabs_built_by_their_websockets_get_every_view_offline(visit_small, small_file):
    """As under --num-procs, where the websocket may reach another process than the page did."""
    forgetful = "--unused-session-lifetime", "1", "--check-unused-sessions", "10"
    with panel_serve(*NO_IDLE_WORK, *forgetful, "--args", "--data", str(small_file)) as server:
        tabs = [visit_small("?tab=Decompose&step=1", url=server.url) for _ in range(2)]
        for tab in tabs:
            tab.sees("Simulated from 0.7 to 0.88")
            tab.data("sharp-data")
        for tab in tabs:
            tab.click("Predict")
            tab.sees("At this condition")
            tab.click("Learn")
            expect(tab.page.locator(".equation svg")).to_be_visible()
            tab.page.close()


def test_a_suspect_case_is_marked_and_can_be_left_out(visit_small, small_dataset, tmp_path):
    save_dataset(spoiled(small_dataset), tmp_path / "bad.nc")
    tab = visit_small("?tab=Data", fresh=True)
    upload(tab, "Upload CFD files", tmp_path / "bad.nc")
    tab.sees("One case is suspect")
    tab.click("Decompose")
    tab.data("cases-suspects")
    assert tab.evaluate("cases-suspects", "[m.data.x[0], m.data.y[0]]") == pytest.approx([0.79, 2])
    tab.type("Kernel width", 0.11)
    tab.click("Leave them out")
    tab.page.wait_for_url("**data=upload-*sigma=0.11*")
    tab.click("Data")
    tab.sees("Cases: 34 training")
    expect(tab.page.get_by_text("One case is suspect")).to_have_count(0)


def test_a_wrong_file_is_refused_at_once_beside_its_button(visit_small, small_file, tmp_path):
    save_settings(Settings(), settings := tmp_path / "tuned.json")
    taps, notes = write(tmp_path / "tunnel.dat", TAPS), write(tmp_path / "notes.txt", "To do")
    tab = visit_small("?tab=Data", fresh=True)
    for label, file, message in (
        ("Upload CFD files", settings, "tuned.json is a settings file. Use “Load settings”"),
        ("Upload CFD files", taps, "tunnel.dat looks like measured Cp"),
        ("Upload CFD files", notes, "notes.txt: it has no header"),
        ("Upload measured Cp", settings, "tuned.json is a settings file"),
        ("Load settings", small_file, "If it holds CFD, use “Upload CFD files”"),
    ):
        upload(tab, label, file)
        tab.sees(message)
        button = tab.page.get_by_role("button", name=label).bounding_box()
        answer = tab.page.get_by_text(message).bounding_box()
        assert 0 < answer["y"] - button["y"] < 50
        expect(tab.page.get_by_placeholder("α (°)")).to_have_count(0)
