"""Take the shipped pictures of the lesson's first step: python -m tests.browser.pictures"""

import io

from PIL import Image

from .harness import NO_IDLE_WORK, ROOT, Tab, chromium, panel_serve


def save(screenshot, name):
    Image.open(io.BytesIO(screenshot)).convert("RGB").save(ROOT / "assets" / name, optimize=True)


def main():
    with chromium() as browser, panel_serve(*NO_IDLE_WORK) as server:
        tab = Tab(browser, server.url)
        tab.data("start-refined-data")
        tab.settle()
        figures = [each.bounding_box() for each in tab.page.locator(".figure").all()]
        first, last = figures[0], figures[-1]
        width, height = (
            last[start] + last[size] - first[start]
            for start, size in (("x", "width"), ("y", "height"))
        )
        clip = {"x": first["x"], "y": first["y"], "width": width, "height": height}
        hidden = ".enlarge { display: none; }"
        save(tab.page.screenshot(clip=clip, style=hidden), "first-step.png")
        tab = Tab(browser, f"{server.url}?data=naca-family", (1280, 720))
        tab.data("start-refined-data")
        tab.settle()
        save(tab.page.screenshot(), "payoff.png")


if __name__ == "__main__":
    main()
