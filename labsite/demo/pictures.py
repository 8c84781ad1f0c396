"""Drawn stand-ins for the demo's logo, seal and photos."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image, ImageDraw


def _file(picture: Image.Image) -> SimpleUploadedFile:
    output = io.BytesIO()
    picture.save(output, "PNG")
    return SimpleUploadedFile("generated.png", output.getvalue())


def emblem(colour: str) -> SimpleUploadedFile:
    picture = Image.new("RGBA", (400, 400))
    pen = ImageDraw.Draw(picture)
    pen.ellipse((10, 10, 390, 390), outline=colour, width=16)
    pen.text((200, 200), "DEMO", colour, anchor="mm", font_size=100)
    return _file(picture)


def bench() -> SimpleUploadedFile:
    picture = Image.new("RGB", (800, 400), "#e8edf2")
    pen = ImageDraw.Draw(picture)
    for box, colour in [
        ((0, 350, 800, 400), "#aab4bf"),
        ((250, 200, 650, 215), "#b08a5a"),
        ((270, 215, 285, 350), "#b08a5a"),
        ((615, 215, 630, 350), "#b08a5a"),
        ((380, 130, 540, 200), "#3f4955"),
        ((70, 290, 170, 350), "#1d4f86"),
    ]:
        pen.rectangle(box, colour)
    pen.line([(380, 170), (220, 170), (220, 320), (170, 320)], "black", 4)
    pen.text((400, 55), "Generated drawing, not a photo", "#55606e", anchor="mm", font_size=32)
    return _file(picture)
