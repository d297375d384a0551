from playwright.sync_api import expect

from msd_core import Settings, save_settings
from tests.solver_files import write

from .harness import NO_IDLE_WORK, TAPS, panel_serve


def upload(tab, label, *paths):
    tab.page.get_by_label(label).set_input_files(list(paths))


def is_asked_before_leaving(tab):
    tab.settle()
    return not tab.page.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_an_upload_stays_until_it_is_removed(visit_small, small_file, tmp_path):
    tab = visit_small("?tab=Data", fresh=True)
    assert not is_asked_before_leaving(tab)
    upload(tab, "Upload CFD files", write(tmp_path / "<i>mine.nc", small_file.read_bytes()))
    tab.sees("In use: <i>mine.nc")
    tab.page.wait_for_url("**data=upload-*")
    tab.page.go_back()
    tab.sees("In use: small.nc")
    tab.sees("from <i>mine.nc")
    assert is_asked_before_leaving(tab)
    tab.click("Open")
    tab.sees("In use: <i>mine.nc")
    tab.click("Remove")
    tab.sees("In use: small.nc")
    assert not is_asked_before_leaving(tab)
    tab.page.go_back()
    tab.sees("an upload that this page does not hold")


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
