import type { SourceLocation } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { Reference } from '../../core/references.js';
import type { VraClient } from '../../vra/client.js';
import type { Wanted } from './api.js';
import type { OrderRule, PlannedStep, StepsOf } from './order.js';

/** Something that objects supply to each other without a reference, such as `domain:example.com`. */
export type Tag = string;

export interface Tags {
  readonly provides?: readonly Tag[];
  /** These only set the order of steps. */
  readonly needs?: readonly Tag[];
  /** As `needs`, and the object is broken once nothing in its tenant provides one. See `mayUse`. */
  readonly uses?: readonly Tag[];
  /** As `needs`, and the provider is not deleted while any object names it, declared or not. See `mayUse`. */
  readonly names?: readonly Tag[];
  /** As `needs`, and the appliance deletes the object along with the one that provides it. */
  readonly within?: readonly Tag[];
  /** As `needs`, and uploading the file that provides one may reset the object, so it is set again afterwards. */
  readonly resetBy?: readonly Tag[];
  /** Every text that the object holds, also those that name nothing. */
  readonly texts?: readonly MentioningText[];
}

/** An object that is named inside a text, such as a blueprint. It counts as used, but need not exist. */
export interface Mention extends Pick<Reference, 'kind' | 'only'> {
  /** Its name or id. */
  readonly name: string;
  readonly location?: SourceLocation;
}

export interface MentioningText {
  /** The same for the declared text and the live one: `composite-blueprint/WebServer`. */
  readonly label: string;
  readonly mentions: readonly Mention[];
  /** Why the appliance does not give out this live text, so that what it names is unknown. */
  readonly unread?: string;
}

/** What an object depends on beyond the references in its schema. */
export interface Dependencies<S extends JsonObject> {
  /**
   * An object is written after, and deleted before, every object that provides a tag that it needs.
   * The spec's references are names wherever those are unambiguous, however the manifest writes them.
   */
  tags?(object: Wanted<S>): Tags;
  /**
   * The kinds that it can use by a tag or in a text. Before an object of those is deleted, this kind is read to find
   * its users. If the user may not read it, the plan only warns; list a referenced kind here to get the same.
   */
  readonly mayUse?: readonly string[];
  /** Every live text of this kind, also those in no object. To find users, these are read and not the objects. */
  liveTexts?(vra: VraClient): Promise<MentioningText[]>;
  /**
   * Orders that depend on what two steps change, and so do not follow from references and tags. For example, a
   * deployment is destroyed before an entitlement loses the destroy action. It is asked once, with all the kind's
   * steps. Under `--target`, it also sees the changes that are left out of the kinds which reference this one.
   */
  order?(steps: readonly PlannedStep<S>[], stepsOf: StepsOf): OrderRule[];
}
