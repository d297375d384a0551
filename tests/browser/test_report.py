from dataclasses import replace

from playwright.sync_api import expect

from msd_core import RefinedModel, evaluate, save_dataset, to_grid
from msd_core.cli.main import main

from .harness import Tab

MARKUP = "</script><img src=http://localhost:9/x onerror=alert(1)><b>bold</b> {{ 7 * 7 }}"
SOURCE = """(name) => {
  const {data} = Bokeh.documents.map((each) => each.get_model_by_name(name)).find(Boolean)
  return Array.from(data.image[0]).reduce((sum, value) => sum + Math.abs(value))
}"""


def test_the_report_opens_from_disk_and_asks_no_host(browser, family_dataset, tmp_path):
    dataset, out = replace(family_dataset, notes=(MARKUP,)), tmp_path / "r.html"
    save_dataset(dataset, tmp_path / "data.nc")
    assert main(["report", "--data", f"{tmp_path}/data.nc", "--sigma=0.06", "--out", str(out)]) == 0
    assert out.stat().st_size < 15e6
    tab, requests = Tab(browser, "about:blank"), []
    tab.page.on("request", lambda each: requests.append(each.url))
    tab.page.goto(out.as_uri())
    expect(slider := tab.page.get_by_role("slider")).to_be_enabled()
    tab.sees(MARKUP)
    tab.sees("Not the paper's: sigma")
    snapshots = to_grid(dataset)
    scores = evaluate(RefinedModel(sigma=0.06).fit(snapshots.train), snapshots.test)
    tab.sees(f"Refined model wins on the test cases: its relative L2 of {scores.rel_l2.mean():.4f}")
    before = tab.page.evaluate(SOURCE, "refined-data")
    slider.press("End")
    tab.sees(f"M∞ = {snapshots.train.parameters[:, 1].max():.3f}")
    assert tab.page.evaluate(SOURCE, "refined-data") != before
    assert [url for url in requests if not url.startswith(("file:", "data:", "blob:"))] == []
    assert tab.problems == []
    tab.page.close()
