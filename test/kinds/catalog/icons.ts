import { ICONS } from './console.js';

/** Bytes that start as a PNG does, and are no valid text. */
export const png = (label) => Buffer.concat([Buffer.from('89504e470d0a1a0aff00', 'hex'), Buffer.from(label)]);

export const liveIcon = async ({ raw }, { iconId }) =>
  Buffer.from((await raw.get(`${ICONS}/${iconId}`)).image, 'base64');

/** Uploads an icon as the console does, and resolves to its id. */
export async function addIcon({ raw }, image) {
  const id = `console_${image.toString('hex')}`;
  await raw.post(ICONS, { id, fileName: 'icon.png', contentType: 'image/png', image: image.toString('base64') });
  return id;
}
