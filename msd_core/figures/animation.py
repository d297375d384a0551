"""Standard POD beside the front model while one parameter runs, as an animated GIF."""

import io

import numpy as np
from bokeh.palettes import interp_palette
from PIL import Image, ImageColor, ImageDraw, ImageFont

from ..fronts.drawing.canvas import Canvas, Viewpoint
from ..fronts.settings import FrontSettings
from ..plot import theme
from ..study.fields import FieldStudy
from ..support.arrays import Array
from ..support.files import asset_path
from ..support.progress import report
from ..teaching import field_views

FRAMES, _MILLISECONDS = 72, 90
_WIDTH, _MARGIN, _TITLE = 420, 8, 24  # pixels; the first is of each picture
_BAR = 160, 12  # the colour bar's width and height
_MODELS = "standard", "front"
_SHADES = 64  # of the field, after which come these colours
_WHITE, _INK, _SOLID, _LINE, _GREYS = range(_SHADES, _SHADES + 5)


def animation_bytes(
    study: FieldStudy,
    settings: FrontSettings,
    field: int,
    point: Array,
    name: str,
    viewpoint: Viewpoint | None = None,
) -> bytes:
    """Return a GIF in which the parameter `name` runs over the training cases' range.

    The other parameters stay at `point`. `field` is the index of the field to draw.
    """
    space = study.training.space
    axis, span = space.axis(name), study.limits_of(field).whole
    colours = [*theme.SEQUENTIAL[:: 256 // _SHADES], "white", theme.INK, theme.SOLID, theme.LINE]
    colours += interp_palette(("#ffffff", theme.INK), 8)
    palette = [part for each in colours for part in ImageColor.getrgb(each)]
    # Pillow's own font has no Greek letters, which many fields and parameters are named by.
    font = ImageFont.truetype(str(asset_path("DejaVuSans.ttf")), 13)  # old Pillows take no Path
    fits = {model: study.fit(model, settings) for model in _MODELS}
    frames, point = [], point.copy()
    for k, value in enumerate(space.along(axis, FRAMES)):
        point[axis] = value
        report("Drawing the animation", k / FRAMES)
        canvas = study.canvas_at(settings, point, viewpoint)
        values = field_views.predicted(fits, field, space.named(point), canvas)[0].values()
        pictures = [_picture(canvas, (each - span[0]) / (span[1] - span[0])) for each in values]
        height = pictures[0].height
        frame = Image.new("L", (2 * _WIDTH + 3 * _MARGIN, height + 3 * _TITLE), _WHITE)
        for column, (picture, model) in enumerate(zip(pictures, _MODELS, strict=True)):
            left = _MARGIN + column * (_WIDTH + _MARGIN)
            frame.paste(picture, (left, _TITLE))
            _write(frame, (left, 4), theme.MODEL_NAMES[model], font)
        _write(frame, (_MARGIN, height + _TITLE + 5), space.describe(point), font)
        label, top = study.cases.fields[field].label[:60], height + 2 * _TITLE + 2
        if canvas.lattice.is_line:
            _write(frame, (_MARGIN, top), f"{label}, from {span[0]:.3g} to {span[1]:.3g}", font)
        else:
            _add_colour_bar(frame, top, label, span, font)
        frame.putpalette(palette)
        frames.append(frame)
    options = {"save_all": True, "append_images": frames[1:], "duration": _MILLISECONDS, "loop": 0}
    frames[0].save(content := io.BytesIO(), "GIF", **options)
    return content.getvalue()


def _add_colour_bar(
    frame: Image.Image,
    top: int,
    label: str,
    span: tuple[float, float],
    font: ImageFont.FreeTypeFont,
) -> None:
    """Draw the field's name, its lowest value, the colours and its highest value, in a row."""
    start = f"{label}:  {span[0]:.3g}"
    left = _MARGIN + round(font.getlength(start)) + 6
    shades = np.tile(np.arange(_BAR[0]) * _SHADES // _BAR[0], (_BAR[1], 1))
    _write(frame, (_MARGIN, top), start, font)
    frame.paste(Image.fromarray(shades.astype("u1")), (left, top + 2))
    _write(frame, (left + _BAR[0] + 6, top), f"{span[1]:.3g}", font)


def _write(
    frame: Image.Image, at: tuple[int, int], text: str, font: ImageFont.FreeTypeFont
) -> None:
    """Draw text, smoothed by the palette's greys."""
    mask = Image.new("L", (max(frame.width - at[0], 1), _TITLE - 4))
    ImageDraw.Draw(mask).text((0, 0), text[:200], 255, font)
    shades = np.asarray(mask) // 32
    frame.paste(Image.fromarray(np.uint8(_GREYS + shades)), at, Image.fromarray(shades > 0))


def _picture(canvas: Canvas, shares: Array) -> Image.Image:
    """Draw values from 0 to 1 as a picture, or as a curve if they are 1-D."""
    if canvas.lattice.is_line:
        height, curve = 240, field_views.drawn(canvas, shares)[0]
        image = Image.new("L", (_WIDTH, height), _WHITE)
        path = np.c_[np.linspace(0, _WIDTH - 1, len(curve)), height * (0.92 - 0.84 * curve)]
        draw = ImageDraw.Draw(image)
        draw.rectangle((0, 0, _WIDTH - 1, height - 1), outline=_LINE)
        draw.line(path[np.isfinite(curve)].ravel().tolist(), _INK, 2)
        return image
    left, right, bottom, top = canvas.lattice.box
    unit = _WIDTH / max(right - left, top - bottom)
    size = max(round(unit * (right - left)), 1), max(round(unit * (top - bottom)), 1)

    def resized(values: Array) -> Array:
        return np.asarray(
            Image.fromarray(values[::-1].astype("f4")).resize(size, Image.Resampling.BILINEAR)
        )

    shades = (resized(field_views.drawn(canvas, shares)) * _SHADES).clip(0, _SHADES - 1)
    return Image.fromarray(
        np.where(
            resized(canvas.is_blank) > 0.5, _WHITE if canvas.is_surface else _SOLID, shades
        ).astype("u1")
    )
