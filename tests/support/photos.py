"""Images as cameras and tablets make them."""

import base64
from io import BytesIO
from uuid import uuid4

from PIL import Image
from playwright.sync_api import expect

RED, BLUE = (200, 30, 30), (30, 30, 200)
ORIENTATION, MAKE = 0x0112, 0x010F


def picture(size=(64, 48), kind="JPEG", *, on_its_side=False):
    """Red on the left and blue on the right. On its side, red is on top once it is upright."""
    image, file = Image.new("RGB", size, BLUE), BytesIO()
    image.paste(RED, (0, 0, size[0] // 2, size[1]))
    notes = Image.Exif()
    notes.update({ORIENTATION: 6, MAKE: "Camera maker"})
    image.save(file, kind, **({"exif": notes} if on_its_side else {}))
    return file.getvalue()


def opened(content):
    return Image.open(BytesIO(bytes(content)))


def is_red_on_top(image):
    top, bottom = (image.getpixel((image.width - 2, y)) for y in (1, image.height - 2))
    return top[0] > 150 > top[2] and bottom[2] > 150 > bottom[0]


def sent_photo(record_id, content=None, form="tower_count"):
    """As the API and a tablet's file take it."""
    text = base64.b64encode(content or picture()).decode()
    return {"id": str(uuid4()), "form": form, "record_id": str(record_id), "content": text}


def pick(tablet, *contents):
    """Give files to the open photo sheet's picker."""
    files = [{"name": "fish.jpg", "mimeType": "image/jpeg", "buffer": each} for each in contents]
    tablet.page.locator("dialog [type=file][multiple]").set_input_files(files)


def add_photos(tablet, *contents):
    """To the entry on screen, which has none yet."""
    tablet.tap("Photos")
    pick(tablet, *contents)
    expect(tablet.page.locator("dialog .thumbnail")).to_have_count(len(contents))
    tablet.tap("Done")
