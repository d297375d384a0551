"""Small screens, the keyboard, the browser's history and a server that goes away."""

import psutil
from playwright.sync_api import expect

from tests.solver_files import write

from .harness import TAPS, Tab, free_port, running

CORNER = "[m.x_range.start, m.y_range.start]"


def test_a_folded_sidebar_keeps_its_slider_and_a_finger_scrolls_over_a_figure(visit_small):
    tab = visit_small("?tab=Decompose", size=(390, 844), has_touch=True)
    tab.click("Controls")
    with tab.changes("sharp-data"):
        tab.slider("Kernel width").tap()
    tab.click("Fold")
    expect(tab.page.get_by_role("slider")).to_have_count(1)
    expect(tab.slider("Kernel width")).to_be_in_viewport()
    (x, y), before = tab.point("pressure", 0.5, -0.3), tab.evaluate("pressure", CORNER)
    touch = tab.page.context.new_cdp_session(tab.page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 6]):
        touch.send(
            "Input.dispatchTouchEvent",
            {"type": kind, "touchPoints": [{"x": x, "y": y - 4 * step**2}]},
        )
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.page.wait_for_function("scrollY > 80")
    assert tab.evaluate("pressure", CORNER) == before


def test_on_a_phone_a_figure_comes_into_view_when_the_lessons_slider_is_taken(visit_small):
    tab = visit_small("?step=2", size=(390, 844), has_touch=True)
    tab.settle()
    figure = tab.page.locator(".figure:visible").first
    foot = tab.page.locator(".controls:visible").bounding_box()["y"]
    assert figure.bounding_box()["y"] + 200 > foot
    tab.hold_slider_at("Kernel width", 0.6)
    box = figure.bounding_box()
    assert box["y"] > -1 and box["y"] + box["height"] < foot


def test_a_question_is_answered_by_keyboard_and_a_reload_keeps_the_answer(visit_small):
    tab, press = visit_small("?step=2", fresh=True), lambda key: tab.page.keyboard.press(key)
    tab.settle()
    for _ in range(7):
        press("Tab")
    expect(tab.page.get_by_role("button", name="It stays")).to_be_focused()
    for key in ("Enter", "Tab", "Tab", "Tab", "Tab"):
        press(key)
    tab.sees("Press Enter to go to the mark")
    press("Enter")
    tab.sees("✓ Right")
    expect(tab.text("Guess first")).to_have_count(0)
    tab.page.wait_for_url("**msd_answer=1-shown*")
    tab.page.reload()
    tab.sees("✓ Right")
    tab.page.get_by_role("button", name="Back").press("Enter")
    expect(tab.page.get_by_role("button", name="Exactly")).to_be_focused()


def test_back_and_forward_move_between_tabs_and_steps_but_not_through_a_drag(visit_small):
    tab = visit_small("?step=1", fresh=True)
    tab.click("Next")
    tab.page.wait_for_url("**step=2*")
    tab.click("Decompose")
    for mach in (0.73, 0.76):
        tab.type("Mach number", mach)
        tab.page.wait_for_url(f"**mach={mach}*")
    for move, text in (
        (tab.page.go_back, "Pretend the position is random"),
        (tab.page.go_back, "POD meets a moving shock"),
        (tab.page.go_forward, "Pretend the position is random"),
        (tab.page.go_forward, "M∞ = 0.760"),
    ):
        move()
        tab.sees(text)


def test_a_lost_server_is_told_and_its_successor_takes_up_the_state(browser, small_file, tmp_path):
    port = free_port()
    command = ["msd_core", "serve", "--no-browser", "--port", str(port), "--data", str(small_file)]
    with running(command, port) as server:
        tab = Tab(browser, server.url + "?tab=Data")
        tab.page.get_by_label("Upload measured Cp").set_input_files(write(tmp_path / "cp", TAPS))
        tab.sees("measured points")
        tab.click("Decompose")
        tab.type("Kernel width", 0.11)
        tab.page.wait_for_url("**sigma=0.11*")
        tab.settle()
        picture, lost = tab.data("sharp-data"), tab.page.get_by_text("server is lost")
        expect(lost).to_be_hidden()
        psutil.Process(server.process.pid).suspend()  # its socket stays open
        expect(busy := tab.page.get_by_text("The server is busy")).to_be_visible()
        expect(tab.page.get_by_role("button", name="Reconnect")).to_be_hidden()
        psutil.Process(server.process.pid).resume()
        expect(busy).to_be_hidden()
    expect(lost).to_contain_text("discards the files that you have uploaded")
    tab.click("Reconnect")
    tab.sees("still away")
    with running(command, port):
        tab.page.once("dialog", lambda dialog: dialog.dismiss())
        with tab.page.expect_event("dialog"):
            tab.click("Reconnect")
        expect(tab.page.get_by_role("button", name="Reconnect")).to_be_visible()
        tab.page.on("dialog", lambda dialog: dialog.accept())
        with tab.page.expect_navigation():
            tab.click("Reconnect")
        tab.wait_for("sharp-data", picture)
        tab.page.close()
