from playwright.sync_api import expect

STEPS = [
    ("A moving shock defeats POD", "Rank r", "staircase-POD"),
    ("Pretend the position is random", "Samples", "ramp-average of the samples"),
    ("Spread the jump, keep the rest", "Kernel width", "lesson-cut-p̃"),
    ("Where is the shock?", "Score floor", "lesson-indicator-data"),
    ("Give the correction its own frame", "Angle of attack", "after-2-data"),
    ("Put the shock back", "Corrections added", "lesson-built-data"),
    ("Ours: bend the frame", "Mach number", "step-refined-sharp-frames"),
]


def test_a_first_visitor_is_led_through_every_step(visit):
    tab = visit(size=(1280, 720))
    for number, (title, slider, source) in enumerate(STEPS, start=1):
        tab.sees(title)
        expect(tab.page.locator(".equation svg").first).to_be_visible()
        assert tab.page.get_by_role("slider").count() <= 3
        expect(tab.slider(slider)).to_be_in_viewport()
        with tab.changes(source):
            tab.hold_slider_at(slider, 0.62)
        tab.page.mouse.up()
        if number == 5:
            tab.data("alignment-aligned")
        tab.click("Next" if number < len(STEPS) else "Explore it yourself")
    tab.sees("Nearest CFD case")
