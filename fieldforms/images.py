"""Reads an upload as a photo. static/tablet/data/shrink.js shrinks to the same limits."""

import struct
from dataclasses import dataclass
from io import BytesIO

from PIL import Image, ImageOps

LONGEST_SIDE = 1600
MOST_STORED_BYTES = 400_000
MOST_ORIGINAL_BYTES = 40_000_000
MOST_PIXELS = 64_000_000
THUMBNAIL_SIDE = 320
# Pillow reads many more, some by running other programs.
FORMATS = ("JPEG", "PNG", "WEBP")
_QUALITIES = (80, 65, 50)
_DAMAGE = (OSError, SyntaxError, EOFError, ValueError, TypeError, struct.error)


class NotAPhoto(ValueError):
    pass


@dataclass(frozen=True)
class Picture:
    """Upright JPEGs, without the camera's notes of place and time."""

    content: bytes
    thumbnail: bytes


def read_picture(original: bytes) -> Picture:
    """One that is already as it would be stored keeps its bytes, so a copy loses nothing."""
    if len(original) > MOST_ORIGINAL_BYTES:
        raise NotAPhoto(f"This is over the limit of {MOST_ORIGINAL_BYTES // 10**6} MB.")
    too_many_pixels = NotAPhoto(f"This is over the limit of {MOST_PIXELS // 10**6} megapixels.")
    try:
        with Image.open(BytesIO(original), formats=FORMATS) as opened:
            if opened.width * opened.height > MOST_PIXELS:
                raise too_many_pixels
            is_ready = len(original) <= MOST_STORED_BYTES and _is_plain_jpeg(opened)
            image = _upright(opened)
    except NotAPhoto:
        raise
    except Image.DecompressionBombError:
        raise too_many_pixels from None
    except _DAMAGE:
        raise NotAPhoto("This is not a JPEG, PNG or WebP image, or it was cut short.") from None
    content = original if is_ready else _within_limit(image)
    return Picture(content, _jpeg(image, THUMBNAIL_SIDE, _QUALITIES[1]))


def _is_plain_jpeg(image: Image.Image) -> bool:
    has_notes = bool(image.info.keys() & {"exif", "xmp"})
    fits = max(image.size) <= LONGEST_SIDE
    return image.format == "JPEG" and image.mode == "RGB" and fits and not has_notes


def _upright(opened: Image.Image) -> Image.Image:
    # A large JPEG is then decoded at a fraction of its size.
    opened.draft(None, (LONGEST_SIDE, LONGEST_SIDE))
    image = ImageOps.exif_transpose(opened)
    if image.mode == "I;16":
        # A scanner's 16-bit greys would otherwise be clipped to white.
        image = image.point(lambda grey: grey / 256)
    image = image.convert("RGBA")
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    return paper


def _within_limit(image: Image.Image) -> bytes:
    side = LONGEST_SIDE
    while True:
        for quality in _QUALITIES:
            content = _jpeg(image, side, quality)
            if len(content) <= MOST_STORED_BYTES:
                return content
        side = int(side * 0.8)


def _jpeg(image: Image.Image, side: int, quality: int) -> bytes:
    smaller, file = image.copy(), BytesIO()
    smaller.thumbnail((side, side))
    smaller.save(file, "JPEG", quality=quality)
    return file.getvalue()
