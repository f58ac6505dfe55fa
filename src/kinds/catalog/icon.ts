// The icon of a service or catalog item: a file in the manifest, a digest in a plan, and an id on the appliance.
import { createHash } from 'node:crypto';
import { Type } from '@sinclair/typebox';
import { failureOf, VraformError } from '../../core/errors.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import type {
  Attached,
  Comparison,
  Description,
  Files,
  Live,
  Loss,
  Problem,
  ProjectFiles,
  Transition,
  Wanted,
} from '../kind.js';
import { touches } from '../wire.js';

type WithIcon = { icon?: string };
type WithIconId = { readonly iconId?: string | null };

const ICONS = '/catalog-service/api/icons';
const MAX_BYTES = 1024 * 1024;
const BUILT_IN = /^(cafe_default_icon|composition\.blueprint\.png$|_internal!::!)/;
/** Each format by the bytes that its files start with, in hexadecimal. */
const SIGNATURES = { png: '89504e47', jpeg: 'ffd8ff', gif: '47494638', bmp: '424d' };

export const iconSchema = Type.String({
  minLength: 1,
  description: 'A PNG, JPEG, GIF or BMP file, relative to this file. Without it, the live icon is left as it is.',
});

function formatOf(image: Uint8Array): string | undefined {
  const start = Buffer.from(image.subarray(0, 4)).toString('hex');
  return Object.entries(SIGNATURES).find(([, signature]) => start.startsWith(signature))?.[0];
}

const hashOf = (image: Uint8Array): string => createHash('sha256').update(image).digest('hex').slice(0, 16);
const digestOf = (image: Uint8Array): string => `sha256:${hashOf(image)}`;
const attachedImage = ({ attachment }: Wanted<WithIcon>): Buffer =>
  Buffer.from(String(attachment?.image ?? ''), 'base64');

export async function liveImage(vra: VraClient, { iconId }: WithIconId): Promise<Buffer | undefined> {
  const icon = iconId ? await vra.find<{ image?: string | null }>(ICONS + apiPath`/${iconId}`) : undefined;
  return icon?.image ? Buffer.from(icon.image, 'base64') : undefined;
}

function attach<S extends WithIcon>(spec: S, files: ProjectFiles): Attached<S> {
  if (spec.icon === undefined) return { spec, sources: [], problems: [] };
  const file = files.resolve(spec.icon);
  let image: Uint8Array = new Uint8Array();
  const problems = failureOf(() => {
    image = files.read(file, MAX_BYTES);
    if (formatOf(image)) return;
    throw new VraformError('invalid', `${file} is not a PNG, JPEG, GIF or BMP image.`, { hint: 'Convert it to one.' });
  }).map(({ message, hint }): Problem => ({ severity: 'error', message, hint, path: ['icon'] }));
  const attachment = { file, image: Buffer.from(image).toString('base64') };
  return { spec: { ...spec, icon: digestOf(image) }, attachment, sources: [file], problems };
}

export function iconFiles<S extends WithIcon, R extends WithIconId>(importTo: string): Files<S, R> {
  return {
    field: 'icon',
    comparedAs: 'icon',
    importTo,
    attach,

    async keep(vra, { action, changes, reapply }, live) {
      const isLost =
        touches(changes, 'icon') || ((action === 'delete' || reapply) && !BUILT_IN.test(live?.raw.iconId ?? ''));
      const image = live && isLost ? await liveImage(vra, live.raw) : undefined;
      return {
        overwritten: image && { spec: { icon: digestOf(image) }, attachment: { image: image.toString('base64') } },
      };
    },

    async revise(vra, wanted, { raw }) {
      const image = await liveImage(vra, raw);
      const file = String(wanted.attachment?.file);
      if (image && formatOf(image) === formatOf(attachedImage(wanted))) return { file, content: image };
      throw new VraformError('refused', image ? `the live icon has another format than ${file}` : 'no icon is live', {
        hint: 'Take `icon` out of the manifest to keep what is live.',
      });
    },
  };
}

/** For `import`: the spec, and the icon's file unless it is a built-in one. */
export async function describeWithIcon<S extends WithIcon>(
  vra: VraClient,
  { spec, raw }: Live<S, WithIconId>,
): Promise<Description<S>> {
  const image = BUILT_IN.test(raw.iconId ?? '') ? undefined : await liveImage(vra, raw);
  if (!image) return { spec };
  const format = image.length <= MAX_BYTES && formatOf(image);
  if (format) return { spec, files: { [`icon.${format}`]: image }, entry: `icon.${format}` };
  return { spec, leftOut: ['its icon, which is not a PNG, JPEG, GIF or BMP file of up to 1 MB'] };
}

/** An undo can put an old icon back, but the appliance has no call that takes an icon off. */
export function iconLosses<S extends WithIcon, R>({ live, changes }: Transition<S, R>): Loss[] {
  const change = live && changes.find(({ field }) => field === 'icon');
  if (!change) return [];
  if (change.before) return change.after ? [{ what: 'its old icon' }] : [];
  return [
    { what: 'its first icon (vRA can replace an icon, but cannot remove one)', irreversible: true, isAddition: true },
  ];
}

/** The live icon is read only for a manifest that declares one. */
export function iconComparison<S extends WithIcon, R extends WithIconId>(): Comparison<S, R> {
  return {
    async observe(vra, wanted, live) {
      const image = live && wanted.spec.icon !== undefined ? await liveImage(vra, live.raw) : undefined;
      return live && image ? { spec: { ...live.spec, icon: digestOf(image) } } : {};
    },
  };
}

/** Whether the step holds the icon's image. A step that only keeps the live icon has its digest, and nothing to upload. */
export function carriesIcon(wanted: Wanted<WithIcon>): boolean {
  return wanted.spec.icon !== undefined && digestOf(attachedImage(wanted)) === wanted.spec.icon;
}

/** Resolves to the icon's id. A POST overwrites, so the id comes from the content and no other icon can change. */
export async function uploadIcon(vra: VraClient, wanted: Wanted<WithIcon>): Promise<string> {
  const image = attachedImage(wanted);
  if (digestOf(image) !== wanted.spec.icon) {
    const hint = 'A plan cannot be edited. Change the file and plan again.';
    throw new VraformError('invalid', "The plan's icon is not what its diff shows.", { hint });
  }
  const id = `vraform_${hashOf(image)}`;
  const format = formatOf(image);
  const icon = { id, fileName: `${id}.${format}`, contentType: `image/${format}`, image: image.toString('base64') };
  await vra.create(ICONS, { ...icon, organization: {} });
  return id;
}
