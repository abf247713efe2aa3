// Turns whatever the camera or the picker gave into a JPEG small enough for a weak link.
// fieldforms/images.py holds the server to the same limits.

const LONGEST_SIDE = 1600;
const LARGEST_PHOTO = 400_000;
const LARGEST_ORIGINAL = 40_000_000;
const QUALITIES = [0.8, 0.65, 0.5];
const THUMBNAIL_SIDE = 320;

/** @param {HTMLImageElement} image @param {number} side @param {number} quality */
async function jpeg(image, side, quality) {
  const scale = Math.min(1, side / Math.max(image.naturalWidth, image.naturalHeight));
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(image.naturalWidth * scale));
  canvas.height = Math.max(1, Math.round(image.naturalHeight * scale));
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  // JPEG has no transparency, which would otherwise turn black.
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingQuality = "high";
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  /** @type {Blob | null} */
  const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", quality));
  // Safari frees a canvas's memory only when it is emptied.
  canvas.width = 0;
  if (!blob) throw new RangeError("The tablet is short of memory. Close other apps and try again.");
  return blob;
}

/** @param {HTMLImageElement} image */
async function withinLimit(image) {
  for (let side = LONGEST_SIDE; ; side *= 0.8) {
    for (const quality of QUALITIES) {
      const blob = await jpeg(image, side, quality);
      if (blob.size <= LARGEST_PHOTO) return blob;
    }
  }
}

/** @param {Blob} blob @returns {Promise<string>} */
function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1]);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}

/**
 * The photo and its thumbnail, upright and in base64, as they are stored and sent.
 * Rejects with a RangeError that the crew can read.
 * @param {Blob} file
 */
export async function shrink(file) {
  if (file.size > LARGEST_ORIGINAL)
    throw new RangeError(`This is over the limit of ${LARGEST_ORIGINAL / 1e6} MB.`);
  const image = new Image();
  image.src = URL.createObjectURL(file);
  try {
    const readable = await new Promise((resolve) => {
      image.onload = () => resolve(true);
      image.onerror = () => resolve(false);
    });
    if (!readable || file.type === "image/svg+xml")
      throw new RangeError("This is not a photo that the tablet can read.");
    return {
      content: await base64(await withinLimit(image)),
      thumbnail: await base64(await jpeg(image, THUMBNAIL_SIDE, 0.6)),
    };
  } finally {
    URL.revokeObjectURL(image.src);
  }
}
