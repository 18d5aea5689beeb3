import { invalid } from '../refusal.ts';

export const MAX_PICTURE_MEGABYTES = 20;
const MAX_MEGAPIXELS = 64;
const WIDTHS = [160, 400, 800, 1600];
/** WebP holds nothing taller than 16,383 pixels, and no page needs more than this. */
const MAX_HEIGHT = 4000;
/** SVG is left out: drawing one can take unbounded time. */
const READERS = ['Jpeg', 'Png', 'Webp', 'Nsgif', 'Heif', 'Tiff'].map((format) => `VipsForeignLoad${format}`);

let loading: ReturnType<typeof loadSharp> | undefined;

interface Options {
  /** The field that a refusal names. */
  field?: string;
  /** What a refusal calls the file. */
  name?: string;
  widths?: number[];
}

/**
 * Turns a picture, as bytes or the path of a file, into WebP files, narrowest first: upright, never enlarged, and without
 * the camera's metadata. It takes a moment, so call it before the transaction begins.
 */
export async function resizePicture(source: Buffer | string, options: Options = {}): Promise<PictureFile[]> {
  const { field = 'picture', name = 'The file', widths = WIDTHS } = options;
  loading ??= loadSharp();
  const sharp = await loading;
  const refuse = (why: string): never => {
    throw invalid(field, `${name} ${why}`);
  };
  const notAPicture = (): never => refuse('is not a picture. Use JPEG, PNG, WebP, GIF, AVIF or TIFF');
  if (source.length === 0) notAPicture();
  const { width, height } = await sharp(source, { limitInputPixels: false }).metadata().catch(notAPicture);
  if (width * height > MAX_MEGAPIXELS * 1e6)
    refuse(`is ${width} by ${height} pixels. Use a picture of at most ${MAX_MEGAPIXELS} megapixels`);

  // The original is decoded once, and the smaller sizes are made from the largest.
  const { data, info } = await sharp(source, { autoOrient: true, failOn: 'error' })
    .resize(Math.max(...widths), MAX_HEIGHT, { fit: 'inside', withoutEnlargement: true })
    .toColourspace('srgb')
    .raw()
    .toBuffer({ resolveWithObject: true })
    .catch(() => refuse('is damaged, or in a form that cannot be read. Save it again as JPEG or PNG'));
  const raw = { width: info.width, height: info.height, channels: info.channels };
  const files: PictureFile[] = [];
  for (const wanted of [...widths.filter((each) => each < raw.width), raw.width]) {
    const bytes = await sharp(data, { raw }).resize(wanted).webp({ quality: 82 }).toBuffer();
    files.push({ width: wanted, contentType: 'image/webp', bytes });
  }
  return files;
}

/** On first use, so that a process which resizes nothing starts quickly and stays small. */
async function loadSharp(): Promise<typeof import('sharp').default> {
  const { default: sharp } = await import('sharp');
  sharp.cache(false);
  sharp.block({ operation: ['VipsForeignLoad'] });
  sharp.unblock({ operation: READERS });
  return sharp;
}

export interface PictureFile {
  width: number;
  contentType: string;
  bytes: Buffer;
}
