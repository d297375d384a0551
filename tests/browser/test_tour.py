"""Every tab on every bundled set. One visit checks for failures, layout and accessibility."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from .harness import SHOWN_FIGURES

TABS = "Learn", "Decompose", "Modes", "Predict", "Tune", "Errors", "Data"
PHONE, TABLET, DESKTOP = (390, 844), (820, 1180), (1440, 900)
FIGURES = """() => SHOWN
  .map((view) => view.el.getBoundingClientRect().toJSON())""".replace("SHOWN", SHOWN_FIGURES)
# Titles that run under the corner button, and log axes with a long stretch that has no tick.
FLAWS = """() => SHOWN.flatMap((view) => {
  const {name, title} = view.model
  const pen = document.createElement("canvas").getContext("2d")
  pen.font = `bold ${title.text_font_size} ${title.text_font}`
  const end = view.frame.bbox.left + title.offset + pen.measureText(title.text).width
  const flaws = end > view.bbox.width - 28 ? [`${name}: title`] : []
  for (const axis of view.axis_views.filter((each) => each.model.type === "LogAxis")) {
    const [{start, end}] = axis.ranges
    const places = [start, ...axis.tick_coords.major[axis.dimension], end].map(Math.log)
    const gaps = places.slice(1).map((place, k) => (place - places[k]) / Math.log(end / start))
    if (Math.max(...gaps) > 0.4) flaws.push(`${name}: ticks`)
  }
  return flaws
})""".replace("SHOWN", SHOWN_FIGURES)


def tab_button(tab, name):
    return tab.page.get_by_role("button", name=name, exact=True).first


def check_works(tab, name, has_airfoil):
    tab.settle()
    assert tab.page.evaluate(FLAWS) == [], name
    assert tab.page.evaluate(FIGURES), name
    tab.shows_no_failure()
    if name == "Decompose":
        expect(tab.page.get_by_role("slider", name="Peak test")).to_have_count(int(has_airfoil))


def check_accessible(tab, name):
    found = Axe().run(tab.page).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(name, each["id"], each["nodes"][0]["html"]) for each in serious] == []


def check_width(tab, size):
    """Nothing reaches past the window, once the figures have noticed their boxes."""
    tab.page.wait_for_function(f"document.documentElement.scrollWidth === {size[0]}")


def check_fits(tab, name, size):
    check_width(tab, size)
    figures = tab.page.evaluate(FIGURES)
    assert all(f["right"] <= size[0] and min(f["width"], f["height"]) > 200 for f in figures), name
    for each in TABS:
        expect(tab_button(tab, each)).to_be_in_viewport(ratio=1)
    expect(tab.slider("Mach number")).to_be_in_viewport(ratio=1)
    if name == "Learn":
        idea, question = (
            tab.page.get_by_text(text).bounding_box()["y"]
            for text in ("Dark is suction", "Whose shock is sharper?")
        )
        assert idea < question < min(each["top"] for each in figures) < 0.7 * size[1]


def test_an_airfoil_by_touch_on_three_screens(visit_part):
    """The visits alternate between a phone and a desktop, and each ends on the other."""
    tab, sizes = (
        visit_part("?step=0", size=PHONE, has_touch=True, fresh=True),
        [PHONE, TABLET, DESKTOP],
    )
    for name in TABS:
        tab_button(tab, name).tap()
        check_works(tab, name, has_airfoil=True)
        for size in sizes:
            tab.resize(size)
            check_accessible(tab, name) if size == DESKTOP else check_fits(tab, name, size)
        sizes.reverse()
    tab.sees("In use: rae2822.nc")


def test_the_tube_by_keyboard_on_a_phone(visit_small):
    tab = visit_small("?data=tube", size=PHONE)
    for name in TABS:
        tab_button(tab, name).press("Enter")
        tab.page.wait_for_url(f"**tab={name}*")
        check_works(tab, name, has_airfoil=False)
        check_width(tab, PHONE)
        check_accessible(tab, name)


@pytest.mark.parametrize(
    ("label", "file"),
    [
        ("Step: Mach number and time", "step"),
        ("NACA family: also thickness and camber", "naca_family.nc"),
    ],
    ids=["step", "naca-family"],
)
def test_the_other_bundled_sets_by_mouse(visit, visit_small, label, file):
    # The family's errors take minutes in all its cases. The lesson's tests visit those.
    tab = (visit if file == "step" else visit_small)("?data=tube&tab=Data")
    tab.click(label)
    tab.sees(f"In use: {file}")
    for name in ("Data", *TABS[:-1]):
        tab.click(name)
        check_works(tab, name, has_airfoil=file.endswith(".nc"))


def test_titles_and_log_axes_suit_a_small_window(visit_small):
    tab = visit_small("?tab=Tune", size=(1280, 720))
    for view in ("Tune&bench=sweeps", "Tune&bench=thresholds", "Predict&output=uncertainty"):
        tab.go(f"?tab={view}", (1280, 720))
        check_works(tab, view, has_airfoil=True)


@pytest.mark.parametrize("size", [(1280, 720), (1024, 768)])
def test_no_row_of_buttons_widens_a_laptops_page(visit_small, size):
    tab = visit_small("?step=1", size=size)
    for view in ("step=1", "tab=Decompose", "tab=Predict"):
        tab.go(f"?{view}", size)
        check_width(tab, size)
